using Raspro.Cli.Local;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Engine;

public sealed class MicrosoftClientTests
{
    [Fact]
    public async Task It_sends_and_uses_its_twin_over_TLS()
    {
        using var folder = new ScratchFolder();
        var hub = new MemoryHub();
        await using var broker = await HubBroker.StartAsync(new HubBrokerOptions(folder.Path, 0, 0), hub, TimeProvider.System);

        var desired = await RunDeviceAsync("d1", MemoryHub.Key, broker.MqttsPort, broker.CaFile, """{"hr":72}""", """{"hr":73}""");

        Assert.Equal("""{"owner":"d1","$version":7}""", desired);
        Assert.Equal([("d1", """{"hr":72}"""), ("d1", """{"hr":73}""")], hub.Stored.Select(message => (message.DeviceId, message.Body)));
        Assert.Equal([("d1", """{"firmware":"1.0"}""")], hub.Reported);
    }

    [Fact]
    public async Task Its_acknowledged_readings_can_be_read_back_even_after_raspro_is_killed()
    {
        using var folder = new ScratchFolder();
        var at = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds() - 10;
        await using (var up = await UpProcess.StartAsync(folder.Path))
        {
            await up.CallAsync(HttpMethod.Put, "/api/v1/patients/p-1", new { name = "Pat" });
            var paired = await up.CallAsync(HttpMethod.Post, "/api/v1/patients/p-1/devices", new { deviceId = "d1" });
            await RunDeviceAsync("d1", (string)paired["key"]!, up.Ready.MqttsPort, up.Ready.CaFile, $$"""{"t":{{at}},"hr":72}""", $$"""{"readings":[{"t":{{at + 5}},"spo2":97}]}""");
        }

        await using var restarted = await UpProcess.StartAsync(folder.Path);
        var readings = (await restarted.CallAsync(HttpMethod.Get, "/api/v1/patients/p-1/readings"))["items"]!.AsArray();
        Assert.Equal(
            [(at, "hr", 72), (at + 5, "spo2", 97)],
            readings.Select(reading => (((DateTimeOffset)reading!["t"]!).ToUnixTimeSeconds(), (string)reading["sensor"]!, (int)reading["value"]!)));
    }

    private static async Task<string> RunDeviceAsync(string deviceId, string key, int port, string caFile, params string[] messages)
    {
        // The client has no setting for a port, but takes one in the gateway's name.
        var connection = $"HostName=localhost;DeviceId={deviceId};SharedAccessKey={key};GatewayHostName=localhost:{port}";
        var result = await NodeTooling.RunAsync("tests/Raspro.Journey.Tests/Engine/microsoft-device.mjs", [connection, caFile, .. messages]);
        Assert.True(result.ExitCode == 0, result.Error);
        return result.Output;
    }
}
