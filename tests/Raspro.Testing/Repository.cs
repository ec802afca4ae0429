using Xunit;

namespace Raspro.Testing;

/// <summary>Paths in the checkout, and in the data folder beside it.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>Debug or Release: that of the running tests.</summary>
    public static string Configuration { get; } = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;

    /// <summary>A path under <c>../shared/data</c>. Without that folder the test skips, or fails under <c>CI=true</c>.</summary>
    public static string Data(params string[] parts)
    {
        var folder = Path.GetFullPath(Path.Combine(Root, "..", "shared", "data"));
        if (!Directory.Exists(folder))
        {
            const string reason = "The public recordings are not in ../shared/data.";
            Assert.False(Environment.GetEnvironmentVariable("CI") == "true", reason);
            Assert.Skip(reason);
        }

        return Path.Combine([folder, .. parts]);
    }

    /// <summary>A built assembly, such as <c>Built("functions/Raspro.Cli", "raspro.dll")</c>.</summary>
    public static string Built(string project, string file) => Path.Combine(Root, project, "bin", Configuration, "net10.0", file);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Raspro.Functions.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
