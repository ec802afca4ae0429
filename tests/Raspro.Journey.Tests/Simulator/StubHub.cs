using System.Buffers;
using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Raspro.Sim.Hub;

namespace Raspro.Journey.Tests.Simulator;

/// <summary>An MQTT server on loopback that checks tokens and records what devices send.</summary>
internal sealed class StubHub : IAsyncDisposable
{
    public static readonly string Key = Convert.ToBase64String([.. Enumerable.Range(0, 32).Select(value => (byte)value)]);
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    private readonly MqttServer server;
    private readonly TimeProvider time;

    private StubHub(TimeProvider time, X509Certificate2? certificate)
    {
        this.time = time;
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            Port = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        var options = new MqttServerOptionsBuilder();
        options = certificate is null
            ? options.WithDefaultEndpoint().WithDefaultEndpointPort(Port).WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
                .WithDefaultEndpointBoundIPV6Address(IPAddress.None)
            : options.WithEncryptedEndpoint().WithEncryptedEndpointPort(Port).WithEncryptedEndpointBoundIPAddress(IPAddress.Loopback)
                .WithEncryptedEndpointBoundIPV6Address(IPAddress.None)
                .WithEncryptionCertificate(certificate);
        server = new MqttServerFactory().CreateMqttServer(options.Build());
        server.ValidatingConnectionAsync += Validate;
        server.InterceptingPublishAsync += ReceiveAsync;
    }

    public int Port { get; }

    public string PortText => Port.ToString(CultureInfo.InvariantCulture);

    /// <summary>Turns devices away, as a network that is down does.</summary>
    public bool Down { get; set; }

    /// <summary>Takes the next message, then drops the link instead of acknowledging it.</summary>
    public bool LoseNextAcknowledgement { get; set; }

    /// <summary>The answer to a twin request. Null never answers.</summary>
    public string? Twin { get; set; }

    public ConcurrentQueue<DateTimeOffset> TokenExpiries { get; } = new();

    public ConcurrentQueue<(string Device, JsonNode Body)> Telemetry { get; } = new();

    public Channel<JsonNode> Reports { get; } = Channel.CreateUnbounded<JsonNode>();

    public List<JsonNode> Readings => [.. Telemetry.SelectMany(message => message.Body["readings"]!.AsArray()).OfType<JsonNode>()];

    public List<DateTimeOffset> Times => Readings.ConvertAll(reading => reading["t"]!.GetValue<DateTimeOffset>());

    public LinkOptions Link => new() { Port = Port, Time = time, RetryDelay = TimeSpan.FromMilliseconds(10) };

    public static DeviceIdentity Identity(string id = "d1") => new(id, "localhost", Key);

    public static async Task<StubHub> StartAsync(TimeProvider? time = null, X509Certificate2? certificate = null)
    {
        var hub = new StubHub(time ?? TimeProvider.System, certificate);
        await hub.server.StartAsync();
        return hub;
    }

    /// <summary>Polls for what happens on the far side of a socket, running <paramref name="step"/> between looks.</summary>
    public static async Task UntilAsync(Func<bool> condition, Action? step = null)
    {
        using var deadline = new CancellationTokenSource(Deadline);
        while (!condition())
        {
            step?.Invoke();
            await Task.Delay(5, deadline.Token);
        }
    }

    public Task DropAsync(string device = "d1") => server.DisconnectClientAsync(device);

    public Task DesireAsync(string patch) => PushAsync("$iothub/twin/PATCH/properties/desired/?$version=2", patch);

    public async ValueTask DisposeAsync()
    {
        await server.StopAsync();
        server.Dispose();
    }

    private Task PushAsync(string topic, string body) =>
        server.InjectApplicationMessage(new InjectedMqttApplicationMessage(new MqttApplicationMessageBuilder().WithTopic(topic).WithPayload(body).Build()));

    private Task Validate(ValidatingConnectionEventArgs connection)
    {
        var expiry = DateTimeOffset.FromUnixTimeSeconds(long.Parse(connection.Password.Split("&se=")[1], CultureInfo.InvariantCulture));
        var valid = connection.UserName == $"localhost/{connection.ClientId}/?api-version=2021-04-12"
            && connection.Password == Identity(connection.ClientId).TokenUntil(expiry) && expiry > time.GetUtcNow();
        connection.ReasonCode = Down ? MqttConnectReasonCode.ServerUnavailable : valid ? MqttConnectReasonCode.Success : MqttConnectReasonCode.NotAuthorized;
        if (connection.ReasonCode == MqttConnectReasonCode.Success)
        {
            TokenExpiries.Enqueue(expiry);
        }

        return Task.CompletedTask;
    }

    private async Task ReceiveAsync(InterceptingPublishEventArgs publish)
    {
        var message = publish.ApplicationMessage;
        if (message.Topic.StartsWith($"devices/{publish.ClientId}/messages/events/", StringComparison.Ordinal)
            && message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtLeastOnce)
        {
            Telemetry.Enqueue((publish.ClientId, JsonNode.Parse(message.Payload.ToArray())!));
            (publish.CloseConnection, LoseNextAcknowledgement) = (LoseNextAcknowledgement, false);
        }
        else if (message.Topic.StartsWith("$iothub/twin/GET/", StringComparison.Ordinal) && Twin is not null)
        {
            await PushAsync($"$iothub/twin/res/200/{message.Topic["$iothub/twin/GET/".Length..]}", Twin);
        }
        else if (message.Topic.StartsWith("$iothub/twin/PATCH/properties/reported/", StringComparison.Ordinal))
        {
            Reports.Writer.TryWrite(JsonNode.Parse(message.Payload.ToArray())!);
        }
    }
}
