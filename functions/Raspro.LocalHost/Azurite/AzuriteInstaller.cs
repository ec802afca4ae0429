using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Raspro.Clinical;

namespace Raspro.LocalHost.Azurite;

/// <summary>Keeps the pinned Azurite and its launcher in the user's cache.</summary>
internal static class AzuriteInstaller
{
    /// <summary>The launcher uses Azurite's inner modules, so a new version needs the engine tests run against it.</summary>
    public const string Version = "3.37.0";

    private const string ScriptPrefix = "azurite/";

    public static string DefaultCache => Environment.GetEnvironmentVariable("RASPRO_CACHE") is { Length: > 0 } chosen
        ? Path.GetFullPath(chosen)
        : Path.Combine(UserCache(), "raspro");

    /// <summary>The full path of <c>node</c> or <c>npm</c> on the given search path.</summary>
    public static string FindTool(string name, string? searchPath)
    {
        string[] names = OperatingSystem.IsWindows() ? [name + ".exe", name + ".cmd"] : [name];
        return (searchPath ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .SelectMany(folder => names.Select(file => Path.GetFullPath(Path.Combine(folder, file))))
            .FirstOrDefault(File.Exists)
            ?? throw new BadInputException(
                $"{name} is not on the PATH, and local storage (Azurite) needs it. Install Node.js 20 or later, with npm, from https://nodejs.org.");
    }

    /// <summary>Returns the folder of the azurite package, installing it first if need be.</summary>
    public static async Task<string> EnsurePackageAsync(string cache, TextWriter progress, CancellationToken cancellation)
    {
        var home = Path.Combine(cache, "azurite-" + Version);
        var package = Path.Combine(home, "node_modules", "azurite");
        if (Directory.Exists(package))
        {
            return package;
        }

        var npm = FindTool("npm", Environment.GetEnvironmentVariable("PATH"));
        try
        {
            Directory.CreateDirectory(cache);
            PrivateFiles.TryLock(home + ".lock")?.Dispose();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot install Azurite into {cache}. Set RASPRO_CACHE to a writable folder.");
        }

        await progress.WriteLineAsync($"Installing Azurite {Version} into {cache}. This happens once and takes about a minute.");
        FileStream? turn;
        while ((turn = PrivateFiles.TryLock(home + ".lock")) is null)
        {
            await Task.Delay(200, cancellation);
        }

        using (turn)
        {
            if (!Directory.Exists(package))
            {
                // The folder gets its name only when complete, so an interrupted install is never used.
                var draft = home + ".partial";
                foreach (var remnant in new[] { draft, home }.Where(Directory.Exists))
                {
                    Directory.Delete(remnant, recursive: true);
                }

                await InstallAsync(npm, Directory.CreateDirectory(draft).FullName, cancellation);
                Directory.Move(draft, home);
            }
        }

        return package;
    }

    /// <summary>Returns the launcher's path. Its folder is named for its content, so different builds can share a cache.</summary>
    public static string EnsureLauncher(string cache)
    {
        var assembly = typeof(AzuriteInstaller).Assembly;
        var scripts = assembly.GetManifestResourceNames().Where(name => name.StartsWith(ScriptPrefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal).Select(name =>
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
            return (Name: name[ScriptPrefix.Length..], Text: reader.ReadToEnd());
        }).ToList();
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(scripts.Select(script => script.Text))));
        var folder = Directory.CreateDirectory(Path.Combine(cache, "launcher-" + Convert.ToHexStringLower(hash, 0, 6))).FullName;
        foreach (var (name, text) in scripts)
        {
            PrivateFiles.ReadOrCreate(Path.Combine(folder, name), () => text);
        }

        return Path.Combine(folder, "launcher.cjs");
    }

    private static async Task InstallAsync(string npm, string folder, CancellationToken cancellation)
    {
        string[] arguments =
            ["install", "azurite@" + Version, "--prefix", folder, "--save-exact", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
        using var process =
            Process.Start(new ProcessStartInfo(npm, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
        using var stop = cancellation.Register(() => process.Kill(entireProcessTree: true));
        var said = await Task.WhenAll(process.StandardError.ReadToEndAsync(cancellation), process.StandardOutput.ReadToEndAsync(cancellation));
        await process.WaitForExitAsync(cancellation);
        cancellation.ThrowIfCancellationRequested();
        if (process.ExitCode != 0)
        {
            var cause = string.Join("; ", said[0].Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Take(2));
            throw new BadInputException(
                $"npm could not install Azurite ({cause}). Check the network and npm's proxy and registry settings, then run this again.");
        }
    }

    private static string UserCache() =>
        OperatingSystem.IsWindows() ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
        : Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } xdg ? xdg
        : Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) is { Length: > 0 } home ? Path.Combine(home, ".cache")
        : throw new BadInputException("There is no home folder to keep Azurite in. Set RASPRO_CACHE to a writable folder.");
}
