using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Cli.Local;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Engine;

/// <summary><c>raspro up --json</c> as a process of its own, on free ports. Disposing kills it outright, and checks that its Azurite then ends by itself.</summary>
internal sealed class UpProcess(Process process, ReadyLine ready, string dataFolder) : IAsyncDisposable
{
    private readonly HttpClient http = new() { BaseAddress = new Uri(ready.Http), DefaultRequestHeaders = { Authorization = new("Bearer", ready.Token) } };

    public ReadyLine Ready => ready;

    public static async Task<UpProcess> StartAsync(string dataFolder)
    {
        var start = Commands.StartInfo("dotnet", [Commands.RasproDll, "up", "--json", "--data", dataFolder, "--port", "0", "--mqtt-port", "0", "--mqtts-port", "0"]);
        start.Environment["Raspro__Sms__Provider"] = "local";
        var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();

        // Long enough for a first start, which installs Azurite.
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using var kill = deadline.Token.Register(process.Kill);
        var line = await process.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException($"up ended before it was ready: {await errors}");
        return new UpProcess(process, JsonSerializer.Deserialize<ReadyLine>(line, JsonSerializerOptions.Web)!, dataFolder);
    }

    public async Task<JsonNode> CallAsync(HttpMethod method, string path, object? body = null)
    {
        using var response = await http.SendAsync(new HttpRequestMessage(method, path) { Content = body is null ? null : JsonContent.Create(body) });
        return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonNode>())!;
    }

    public async ValueTask DisposeAsync()
    {
        http.Dispose();
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
        var owner = Path.Combine(dataFolder, "storage", "azurite.pid");
        await AzuriteOwner.WaitUntilGoneAsync(owner, TextWriter.Null, default);
        Assert.False(File.Exists(owner), "Azurite did not end in good order.");
    }
}
