using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Raspro.LocalHost.Azurite;

/// <summary>Table, Queue and Blob Storage on free loopback ports, for as long as this process lives.</summary>
internal sealed class AzuriteProcess : IAsyncDisposable
{
    private const string Account = "raspro";

    private readonly Process process;
    private readonly Task<string> errors;

    private AzuriteProcess(Process process)
    {
        this.process = process;
        ProcessId = process.Id;
        errors = process.StandardError.ReadToEndAsync();
        Exited = DescribeExitAsync();
    }

    public string ConnectionString { get; private set; } = "";

    public int ProcessId { get; }

    /// <summary>Completes when Azurite ends, asked or not, with one line that says how.</summary>
    public Task<string> Exited { get; }

    /// <param name="dataFolder">Data goes in its subfolder <c>storage</c>; hold its <see cref="DataFolderLock"/>. Null keeps everything in memory.</param>
    /// <param name="stock">Leaves Azurite's own stores in place, for tests that must not rest on ours.</param>
    public static async Task<AzuriteProcess> StartAsync(
        string? dataFolder, TextWriter progress, CancellationToken cancellation, bool stock = false)
    {
        var node = AzuriteInstaller.FindTool("node", Environment.GetEnvironmentVariable("PATH"));
        var cache = AzuriteInstaller.DefaultCache;
        var package = await AzuriteInstaller.EnsurePackageAsync(cache, progress, cancellation);
        var folder = dataFolder is null ? null : PrivateFiles.CreateFolder(Path.Combine(dataFolder, "storage"));
        var key = folder is null ? NewKey() : PrivateFiles.ReadOrCreate(Path.Combine(folder, "account.key"), NewKey);
        var ownerFile = folder is null ? null : Path.Combine(folder, "azurite.pid");
        if (ownerFile is not null)
        {
            await AzuriteOwner.WaitUntilGoneAsync(ownerFile, progress, cancellation);
        }

        // A larger young generation spares Node most of its collections under a stream of short requests.
        var azurite =
            new AzuriteProcess(Process.Start(new ProcessStartInfo(node, ["--no-warnings", "--max-semi-space-size=32", AzuriteInstaller.EnsureLauncher(cache)])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardInputEncoding = new UTF8Encoding(false),
                WorkingDirectory = cache,
            })!);
        try
        {
            if (ownerFile is not null)
            {
                AzuriteOwner.Record(ownerFile, azurite.process);
            }

            // The key travels by pipe: arguments are visible to other users.
            var settings =
                new { package, folder = folder ?? cache, inMemory = folder is null, account = $"{Account}:{key}", ownerFile, stock };
            var endpoints = await azurite.HandshakeAsync(JsonSerializer.Serialize(settings), cancellation);
            azurite.ConnectionString = $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={key};"
                + $"BlobEndpoint={endpoints["blob"]}/{Account};QueueEndpoint={endpoints["queue"]}/{Account};TableEndpoint={endpoints["table"]}/{Account}";
            return azurite;
        }
        catch
        {
            await azurite.DisposeAsync();
            throw;
        }
    }

    /// <summary>Asks Azurite to save and stop, and waits until it has.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!Exited.IsCompleted)
        {
            process.StandardInput.BaseStream.Close();
            await Exited;
        }

        process.Dispose();
    }

    private static string NewKey() => Convert.ToBase64String(RandomNumberGenerator.GetBytes(64));

    private async Task<JsonNode> HandshakeAsync(string settings, CancellationToken cancellation)
    {
        await process.StandardInput.WriteLineAsync(settings.AsMemory(), cancellation);
        while (await process.StandardOutput.ReadLineAsync(cancellation) is { } line)
        {
            if (line.StartsWith('{'))
            {
                // Nothing else is expected, but a full pipe would block Azurite.
                _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null, CancellationToken.None);
                return JsonNode.Parse(line)!;
            }
        }

        throw new InvalidOperationException($"{await Exited} It needs Node.js 20 or later, and intact files in the data folder.");
    }

    private async Task<string> DescribeExitAsync()
    {
        await process.WaitForExitAsync();
        var lines = (await errors).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var cause = lines.LastOrDefault(line => line.Contains("error", StringComparison.OrdinalIgnoreCase)) ?? lines.LastOrDefault();
        return $"Azurite ended with code {process.ExitCode}{(cause is null ? "" : ": " + cause.TrimEnd('.'))}.";
    }
}
