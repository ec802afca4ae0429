using System.Collections.Concurrent;
using System.Text;
using Raspro.LocalHost.Broker;

namespace Raspro.Journey.Tests.Engine;

/// <summary>A backend in which every device but "stranger" is paired, all with the same two keys.</summary>
internal sealed class MemoryHub : IHubBackend
{
    /// <summary>The bytes 0x00 to 0x1F.</summary>
    public const string Key = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";
    public const string SecondKey = "c2Vjb25kLWtleS1zZWNvbmQta2V5LXNlY29uZC1rZXk=";

    public ConcurrentQueue<(string DeviceId, string Body, DateTimeOffset ReceivedAt)> Stored { get; } = new();

    public ConcurrentQueue<(string DeviceId, string Patch)> Reported { get; } = new();

    public Func<string, Task> BeforeLookup { get; set; } = _ => Task.CompletedTask;

    public Func<string, Task> BeforeStore { get; set; } = _ => Task.CompletedTask;

    public async Task<HubDeviceKeys?> FindKeysAsync(string deviceId, CancellationToken cancellation)
    {
        await BeforeLookup(deviceId);
        return deviceId == "stranger" ? null : new HubDeviceKeys(Key, SecondKey);
    }

    public async Task StoreAsync(string deviceId, byte[] body, DateTimeOffset receivedAt, CancellationToken cancellation)
    {
        await BeforeStore(deviceId);
        Stored.Enqueue((deviceId, Encoding.UTF8.GetString(body), receivedAt));
    }

    public Task<HubDesired> ReadDesiredAsync(string deviceId, CancellationToken cancellation) =>
        Task.FromResult(new HubDesired($$"""{"owner":"{{deviceId}}"}""", 7));

    public Task ReportAsync(string deviceId, string patchJson, CancellationToken cancellation)
    {
        Reported.Enqueue((deviceId, patchJson));
        return Task.CompletedTask;
    }
}
