using Microsoft.Playwright;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Portal;

/// <summary>One browser for a class of tests. It is installed if none is found, and can resolve no name, so it reaches only loopback.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] Programs = ["chromium", "google-chrome", "google-chrome-stable"];

    private static readonly string[] Flags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",

        // WebGL drawn in software is far slower than the face check's own fallback.
        "--disable-3d-apis", "--disable-webgl", "--disable-software-rasterizer",
    ];

    private IPlaywright playwright = null!;

    public IBrowser Browser { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        playwright = await Playwright.CreateAsync();
        Browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Find() ?? await InstallAsync(), Args = Flags });
        Assertions.SetDefaultExpectTimeout(60_000);
    }

    public async ValueTask DisposeAsync()
    {
        await (Browser?.DisposeAsync() ?? default);
        playwright.Dispose();
    }

    private string? Find() =>
        Environment.GetEnvironmentVariable("RASPRO_CHROMIUM") ?? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .SelectMany(folder => Programs.Select(program => Path.Combine(folder, program)))
        .Append(playwright.Chromium.ExecutablePath)
        .FirstOrDefault(File.Exists);

    // Debian's package where we may install one, since it brings the libraries that it needs. Elsewhere, Playwright's own build.
    private async Task<string> InstallAsync()
    {
        var log = Environment.IsPrivilegedProcess && File.Exists("/usr/bin/apt-get")
            ? (await Commands.RunAsync(
                "sh",
                "-c",
                "apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation")).Error
            : "";
        if (Find() is null)
        {
            Microsoft.Playwright.Program.Main(["install", "--no-shell", "chromium"]);
        }

        return Find() ?? throw new InvalidOperationException($"No browser could be installed. Install Chromium, or set RASPRO_CHROMIUM to its path. {log}");
    }
}
