using System.Security.Cryptography;
using System.Text;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Raspro.Journey.Tests.Engine;

/// <summary>A bare MQTT client that signs in as IoT Hub's documentation says, and can then do anything.</summary>
internal sealed class TestDevice : IDisposable
{
    private readonly TaskCompletionSource dropped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Channel<(string Topic, string Body)> inbox = Channel.CreateUnbounded<(string, string)>();

    public TestDevice(string id)
    {
        Id = id;
        Client.DisconnectedAsync += _ => Task.FromResult(dropped.TrySetResult());
        Client.ApplicationMessageReceivedAsync +=
            e => inbox.Writer.WriteAsync((e.ApplicationMessage.Topic, e.ApplicationMessage.ConvertPayloadToString() ?? "")).AsTask();
    }

    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(60);

    public string Id { get; }

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public Task Dropped => dropped.Task.WaitAsync(Patience);

    public static string Token(string deviceId, string key, DateTimeOffset expiry, string host = "localhost")
    {
        var resource = Uri.EscapeDataString($"{host}/devices/{deviceId}");
        var signature = HMACSHA256.HashData(Convert.FromBase64String(key), Encoding.UTF8.GetBytes($"{resource}\n{expiry.ToUnixTimeSeconds()}"));
        return $"SharedAccessSignature sr={resource}&sig={Uri.EscapeDataString(Convert.ToBase64String(signature))}&se={expiry.ToUnixTimeSeconds()}";
    }

    public async Task<MqttClientConnectResultCode> ConnectAsync(int port, string password, Action<MqttClientOptionsBuilder>? adjust = null)
    {
        var options = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(Id).WithCredentials($"localhost/{Id}/?api-version=2021-04-12", password).WithNoKeepAlive().WithTimeout(Patience);
        adjust?.Invoke(options);
        return (await Client.ConnectAsync(options.Build())).ResultCode;
    }

    /// <summary>At QoS 1 this completes with the PUBACK.</summary>
    public Task SendAsync(string body, string? topic = null, MqttQualityOfServiceLevel qos = MqttQualityOfServiceLevel.AtLeastOnce) =>
        Client.PublishStringAsync(topic ?? $"devices/{Id}/messages/events/", body, qos).WaitAsync(Patience);

    public async Task<bool> SubscribeAsync(string topic) =>
        (await Client.SubscribeAsync(topic)).Items.Single().ResultCode <= MqttClientSubscribeResultCode.GrantedQoS1;

    public Task<(string Topic, string Body)> ReceiveAsync() => inbox.Reader.ReadAsync().AsTask().WaitAsync(Patience);

    public void Dispose() => Client.Dispose();
}
