using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Raspro.LocalHost.Broker;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>The broker without storage. The clients share its process, so CPU time and memory include theirs.</summary>
internal sealed class BrokerBenchmark : IBenchmark, IHubBackend
{
    private const int Devices = 5000;

    private readonly byte[] key = RandomNumberGenerator.GetBytes(32);

    public string Name => "broker";

    public async Task RunAsync(string[] options)
    {
        using var folder = new ScratchFolder();
        await using var broker = await HubBroker.StartAsync(new HubBrokerOptions(folder.Path, 0, 0), this, TimeProvider.System);
        var clients = Enumerable.Range(0, Devices).Select(_ => new MqttClientFactory().CreateMqttClient()).ToList();
        Task SendAsync(int i) => clients[i].PublishStringAsync($"devices/d{i}/messages/events/", """{"hr":72}""", MqttQualityOfServiceLevel.AtLeastOnce);

        await MeasureAsync("connections", Devices, 100, i => clients[i].ConnectAsync(Login($"d{i}", broker.MqttPort)));
        await MeasureAsync("messages from all devices", 4 * Devices, 100, i => SendAsync(i % Devices));
        await MeasureAsync("messages from one device", 2000, 1, _ => SendAsync(0));
        Console.WriteLine($"{broker.ConnectedDevices} devices connected (target {Devices}), {Environment.WorkingSet >> 20} MB");
        clients.ForEach(client => client.Dispose());
    }

    public Task<HubDeviceKeys?> FindKeysAsync(string deviceId, CancellationToken cancellation) =>
        Task.FromResult<HubDeviceKeys?>(new(Convert.ToBase64String(key)));

    public Task StoreAsync(string deviceId, byte[] body, DateTimeOffset receivedAt, CancellationToken cancellation) => Task.CompletedTask;

    public Task<HubDesired> ReadDesiredAsync(string deviceId, CancellationToken cancellation) => Task.FromResult(new HubDesired("{}", 1));

    public Task ReportAsync(string deviceId, string patchJson, CancellationToken cancellation) => Task.CompletedTask;

    private static async Task MeasureAsync(string what, int count, int atOnce, Func<int, Task> step)
    {
        var (cpu, wall) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = atOnce }, async (i, _) => await step(i));
        Console.WriteLine(
            $"{count} {what}: {count / wall.Elapsed.TotalSeconds:F0}/s, {(Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds / count:F2} ms of CPU each");
    }

    private MqttClientOptions Login(string id, int port)
    {
        var (resource, expiry) = ($"localhost%2Fdevices%2F{id}", TimeProvider.System.GetUtcNow().AddHours(1).ToUnixTimeSeconds());
        var signature = Uri.EscapeDataString(Convert.ToBase64String(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes($"{resource}\n{expiry}"))));
        return new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).WithProtocolVersion(MqttProtocolVersion.V311)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(60))
            .WithClientId(id).WithCredentials($"localhost/{id}/", $"SharedAccessSignature sr={resource}&sig={signature}&se={expiry}").Build();
    }
}
