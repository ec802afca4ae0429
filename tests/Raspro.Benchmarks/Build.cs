using System.IO.Compression;
using Raspro.Clinical;
using Raspro.LocalHost.Azurite;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>A built <c>raspro</c> command: this checkout's, or that of the commit which it is measured beside.</summary>
internal sealed record Build(string Name, string Dll)
{
    public const string BaselineCommit = "bc33972";

    /// <summary><c>--only</c> takes <c>current</c> or <c>baseline</c>, and <c>--baseline</c> that commit's built folder.</summary>
    public static readonly string[] OptionNames = ["--only", "--baseline"];

    /// <summary>The baseline comes first.</summary>
    public static async Task<List<Build>> ChooseAsync(Options options)
    {
        var current = new Build("current", Commands.RasproDll);
        return options.Text("--only") switch
        {
            null => [await BaselineAsync(options), current],
            "baseline" => [await BaselineAsync(options)],
            "current" => [current],
            _ => throw new BadInputException("--only takes current or baseline."),
        };
    }

    /// <summary>Starts <c>raspro up</c> with the on-screen phone.</summary>
    public Task<RunningHost> StartAsync(string dataFolder, params (string Name, string Value)[] environment) =>
        RunningHost.StartBuildAsync(Dll, dataFolder, [("Raspro__Sms__Provider", "local"), .. environment]);

    private static async Task<Build> BaselineAsync(Options options)
    {
        var dll = Path.GetFullPath(Path.Combine(options.Text("--baseline") ?? await BuildOnceAsync(), "raspro.dll"));
        return File.Exists(dll) ? new Build(BaselineCommit, dll) : throw new BadInputException($"There is no {dll}.");
    }

    // Kept in the user's cache. The folder gets its name only when the build is complete.
    private static async Task<string> BuildOnceAsync()
    {
        var built = Path.Combine(AzuriteInstaller.DefaultCache, $"baseline-{BaselineCommit}");
        if (Directory.Exists(built))
        {
            return built;
        }

        Console.WriteLine($"Building commit {BaselineCommit} into {built}. This happens once.");
        using var scratch = new ScratchFolder();
        var (archive, source, draft) = (scratch.File("source.zip"), scratch.File("source"), built + ".partial");
        await RunAsync("git", "-C", Repository.Root, "archive", "--output", archive, BaselineCommit);
        await ZipFile.ExtractToDirectoryAsync(archive, source);
        var project = Path.Combine(source, "functions", "Raspro.Cli");
        await RunAsync("dotnet", "build", project, "-c", "Release", "--output", draft, "-p:RunAnalyzers=false", "--disable-build-servers");
        Directory.Move(draft, built);
        return built;
    }

    private static async Task RunAsync(string program, params string[] args)
    {
        var result = await Commands.RunAsync(program, args);
        if (result.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} could not get or build commit {BaselineCommit}: {result.Output}{result.Error}");
        }
    }
}
