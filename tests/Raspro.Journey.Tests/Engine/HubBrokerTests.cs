using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Time.Testing;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Protocol;
using Raspro.Clinical;
using Raspro.LocalHost.Broker;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Engine;

public sealed class HubBrokerTests : IAsyncLifetime
{
    private readonly ScratchFolder folder = new();
    private readonly MemoryHub hub = new();
    private readonly FakeTimeProvider time = new(new DateTimeOffset(2026, 12, 20, 8, 0, 0, TimeSpan.Zero));
    private readonly List<TestDevice> devices = [];
    private HubBroker broker = null!;

    private HubBrokerOptions FreePorts => new(folder.Path, 0, 0);

    public async ValueTask InitializeAsync() => broker = await HubBroker.StartAsync(FreePorts, hub, time);

    public async ValueTask DisposeAsync()
    {
        devices.ForEach(device => device.Dispose());
        await broker.DisposeAsync();
        folder.Dispose();
    }

    [Fact]
    public async Task A_token_computed_elsewhere_is_accepted_and_telemetry_is_stored_under_its_device()
    {
        var device = Device("d1");
        const string token =
            "SharedAccessSignature se=1800000000&sr=h.azure-devices.net%2Fdevices%2Fd1&sig=z%2FQpM%2BtxRR8ZM1gA%2BV08o10MtsdXyNngdu172Jiwm8U%3D";
        Assert.Equal(MqttClientConnectResultCode.Success, await device.ConnectAsync(broker.MqttPort, token));
        await device.SendAsync("""{"hr":72}""", "devices/d1/messages/events/%24.ct=application%2Fjson&$.ce=utf-8");
        Assert.Equal([("d1", """{"hr":72}""", time.GetUtcNow())], hub.Stored);
    }

    [Theory]
    [InlineData("d1", "d1", MemoryHub.SecondKey, 60, true)]
    [InlineData("d1", "d1", MemoryHub.Key, 50_000_000, true)]
    [InlineData("d1", "d1", "d3Jvbmc=", 60, false)]
    [InlineData("d1", "d1", MemoryHub.Key, 0, false)]
    [InlineData("d1", "d2", MemoryHub.Key, 60, false)]
    [InlineData("stranger", "stranger", MemoryHub.Key, 60, false)]
    public async Task Only_a_live_token_of_the_device_itself_signs_in(string id, string tokenFor, string key, int minutesLeft, bool admitted)
    {
        var result = await Device(id).ConnectAsync(broker.MqttPort, TestDevice.Token(tokenFor, key, time.GetUtcNow().AddMinutes(minutesLeft)));
        Assert.Equal(admitted ? MqttClientConnectResultCode.Success : MqttClientConnectResultCode.NotAuthorized, result);
    }

    [Fact]
    public async Task The_acknowledgement_waits_for_storage_and_other_devices_do_not()
    {
        var (entered, release) = (new TaskCompletionSource(), new TaskCompletionSource());
        hub.BeforeStore = id => id == "slow" && entered.TrySetResult() ? release.Task : Task.CompletedTask;
        var waiting = (await ConnectAsync("slow")).SendAsync("1");
        await entered.Task.WaitAsync(TestDevice.Patience);
        await (await ConnectAsync("quick")).SendAsync("2");
        Assert.False(waiting.IsCompleted);
        release.SetResult();
        await waiting;
        Assert.Equal(["quick", "slow"], hub.Stored.Select(message => message.DeviceId));
    }

    [Fact]
    public async Task A_storage_fault_gives_no_acknowledgement()
    {
        hub.BeforeStore = _ => throw new IOException("full");
        var device = await ConnectAsync("d1");
        await Assert.ThrowsAnyAsync<MqttCommunicationException>(() => device.SendAsync("1"));
        await device.Dropped;
    }

    [Theory]
    [InlineData("devices/d2/messages/events/", 1, 10)]
    [InlineData("devices/d2/messages/devicebound/", 1, 10)]
    [InlineData("$iothub/twin/PATCH/properties/desired/?$rid=1", 1, 10)]
    [InlineData("devices/d1/messages/events/", 2, 10)]
    [InlineData("devices/d1/messages/events/", 1, 256 * 1024)]
    public async Task A_publish_that_the_hub_forbids_closes_the_connection(string topic, int qos, int bytes)
    {
        var device = await ConnectAsync("d1");
        await device.SendAsync(new string('x', 255 * 1024));
        await Assert.ThrowsAnyAsync<MqttCommunicationException>(() => device.SendAsync(new string('x', bytes), topic, (MqttQualityOfServiceLevel)qos));
        await device.Dropped;
        Assert.Single(hub.Stored);
    }

    [Theory]
    [InlineData("devices/d1/messages/devicebound/#", true)]
    [InlineData("devices/d2/messages/devicebound/#", false)]
    [InlineData("devices/+/messages/events/#", false)]
    [InlineData("#", false)]
    public async Task A_device_subscribes_only_as_itself(string topic, bool granted) =>
        Assert.Equal(granted, await (await ConnectAsync("d1")).SubscribeAsync(topic));

    [Fact]
    public async Task Twin_traffic_reaches_only_its_device()
    {
        TestDevice[] both = [await ConnectAsync("d1"), await ConnectAsync("d2")];
        foreach (var device in both)
        {
            Assert.True(await device.SubscribeAsync("$iothub/twin/res/#") && await device.SubscribeAsync("$iothub/twin/PATCH/properties/desired/#"));
        }

        await both[0].SendAsync("""{"battery":80}""", "$iothub/twin/PATCH/properties/reported/?$rid=a");
        await both[0].SendAsync("[", "$iothub/twin/PATCH/properties/reported/?$rid=b");
        await broker.PushDesiredAsync("d1", """{"everySeconds":5}""", 8);
        await both[1].SendAsync("", "$iothub/twin/GET/?$rid=c", MqttQualityOfServiceLevel.AtMostOnce);

        Assert.Equal(("$iothub/twin/res/204/?$rid=a&$version=2", ""), await both[0].ReceiveAsync());
        Assert.Equal("$iothub/twin/res/400/?$rid=b", (await both[0].ReceiveAsync()).Topic);
        Assert.Equal(("$iothub/twin/PATCH/properties/desired/?$version=8", """{"everySeconds":5,"$version":8}"""), await both[0].ReceiveAsync());
        Assert.Equal(("$iothub/twin/res/200/?$rid=c", """{"desired":{"owner":"d2","$version":7},"reported":{"$version":1}}"""), await both[1].ReceiveAsync());
        Assert.Equal([("d1", """{"battery":80}""")], hub.Reported);
    }

    [Fact]
    public async Task A_connection_ends_with_its_token()
    {
        var device = await ConnectAsync("d1");
        time.Advance(TimeSpan.FromMinutes(89));
        await device.SendAsync("still here");
        time.Advance(TimeSpan.FromMinutes(1));
        await device.Dropped;
    }

    [Fact]
    public async Task A_second_connection_evicts_the_first_only_once_it_has_authenticated()
    {
        var first = await ConnectAsync("d1");
        Assert.Equal(MqttClientConnectResultCode.NotAuthorized, await Device("d1").ConnectAsync(broker.MqttPort, "guess"));
        await first.SendAsync("1");
        var second = await ConnectAsync("d1");
        await first.Dropped;
        await second.SendAsync("2");
        await broker.DisconnectAsync("d1");
        await second.Dropped;
        Assert.Equal(["1", "2"], hub.Stored.Select(message => message.Body));
    }

    [Fact]
    public async Task A_device_disabled_during_its_login_does_not_get_in()
    {
        hub.BeforeLookup = broker.DisconnectAsync;
        await Assert.ThrowsAnyAsync<MqttCommunicationException>(() => ConnectAsync("d1"));
    }

    [Fact]
    public async Task Messages_over_the_rate_limit_wait_and_keep_their_order()
    {
        await broker.DisposeAsync();
        broker = await HubBroker.StartAsync(FreePorts with { MessagesPerSecond = 5 }, hub, time);
        var device = await ConnectAsync("d1");
        var bodies = Enumerable.Range(0, 15).Select(i => $"m{i}").ToList();
        var clock = System.Diagnostics.Stopwatch.StartNew();
        foreach (var body in bodies)
        {
            await device.SendAsync(body);
        }

        Assert.Equal(bodies, hub.Stored.Select(message => message.Body));
        Assert.True(clock.Elapsed > TimeSpan.FromSeconds(0.5), "The messages after the burst were not held back.");
    }

    [Fact]
    public async Task A_busy_port_names_its_option()
    {
        var plain = await Assert.ThrowsAsync<BadInputException>(() => HubBroker.StartAsync(FreePorts with { MqttPort = broker.MqttPort }, hub, time));
        var secure = await Assert.ThrowsAsync<BadInputException>(() => HubBroker.StartAsync(FreePorts with { MqttsPort = broker.MqttsPort }, hub, time));
        Assert.Contains("--mqtt-port", plain.Message);
        Assert.Contains("--mqtts-port", secure.Message);
    }

    [Fact]
    public async Task After_a_restart_on_the_same_ports_devices_still_trust_every_name_of_the_server()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has a second loopback address to listen on.");
        using var authority = X509Certificate2.CreateFromPem(await File.ReadAllTextAsync(broker.CaFile));
        var options = new HubBrokerOptions(folder.Path, broker.MqttPort, broker.MqttsPort, IPAddress.Parse("127.0.0.2"));
        await ConnectAsync("d1");
        await broker.DisposeAsync();
        broker = await HubBroker.StartAsync(options, hub, time);
        foreach (var (address, name) in new[]
        {
            ("127.0.0.1", "localhost"),
            ("127.0.0.1", "127.0.0.1"),
            ("127.0.0.2", "127.0.0.2"),
            ("127.0.0.2", Environment.MachineName),
        })
        {
            using var tcp = new TcpClient(address, broker.MqttsPort);
            await using var tls = new SslStream(tcp.GetStream());
            var trust = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                CustomTrustStore = { authority },
                RevocationMode = X509RevocationMode.NoCheck,
            };
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = name, CertificateChainPolicy = trust });
            Assert.True(tls.IsEncrypted);
        }
    }

    private TestDevice Device(string id)
    {
        devices.Add(new TestDevice(id));
        return devices[^1];
    }

    private async Task<TestDevice> ConnectAsync(string id)
    {
        var device = Device(id);
        Assert.Equal(
            MqttClientConnectResultCode.Success,
            await device.ConnectAsync(broker.MqttPort, TestDevice.Token(id, MemoryHub.Key, time.GetUtcNow().AddMinutes(90))));
        return device;
    }
}
