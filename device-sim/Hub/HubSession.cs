using System.Buffers;
using System.Security.Authentication;
using System.Text.Json;
using System.Text.Json.Nodes;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Protocol;

namespace Raspro.Sim.Hub;

/// <summary>One MQTT connection in IoT Hub's dialect, good for one token.</summary>
internal sealed class HubSession : IDisposable
{
    private const string TwinReplies = "$iothub/twin/res/";
    private const string DesiredPatches = "$iothub/twin/PATCH/properties/desired/";

    /// <summary>Azure's load balancer drops a connection after four idle minutes.</summary>
    private static readonly TimeSpan PingPeriod = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(30);
    private static readonly MqttClientFactory Factory = new();

    private readonly IMqttClient client = Factory.CreateMqttClient();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly DeviceIdentity identity;
    private readonly LinkOptions options;
    private readonly Twin twin;
    private ITimer? pinger;
    private ITimer? renewal;
    private int requests;

    public HubSession(DeviceIdentity identity, LinkOptions options, Twin twin)
    {
        (this.identity, this.options, this.twin) = (identity, options, twin);
        client.ApplicationMessageReceivedAsync += received =>
        {
            Receive(received.ApplicationMessage);
            return Task.CompletedTask;
        };
        client.DisconnectedAsync += _ =>
        {
            ended.TrySetResult();
            return Task.CompletedTask;
        };
    }

    /// <summary>Completes when the link drops or the token is due for renewal.</summary>
    public Task Ended => ended.Task;

    public bool IsConnected => client.IsConnected;

    /// <exception cref="SetupException">The hub refused the device, or its certificate is not trusted.</exception>
    public async Task OpenAsync(CancellationToken cancellation)
    {
        var token = identity.TokenUntil(options.Time.GetUtcNow() + options.TokenLifetime);
        var connection = options.Describe(identity).WithCredentials(identity.UserName, token).Build();
        renewal = options.Time.CreateTimer(_ => ended.TrySetResult(), null, options.TokenLifetime * 0.8, Timeout.InfiniteTimeSpan);
        try
        {
            var answer = await AnsweredAsync(deadline => client.ConnectAsync(connection, deadline), cancellation);
            if (answer.ResultCode is MqttClientConnectResultCode.NotAuthorized or MqttClientConnectResultCode.BadUserNameOrPassword
                or MqttClientConnectResultCode.ClientIdentifierNotValid)
            {
                throw new SetupException(
                    $"{identity.HostName} refused {identity.DeviceId}. "
                        + "Check the device id, key and host name against the pairing reply, and this machine's clock.");
            }

            if (answer.ResultCode != MqttClientConnectResultCode.Success)
            {
                throw new MqttCommunicationException($"The hub answered {answer.ResultCode}.");
            }
        }
        catch (MqttCommunicationException error) when (error.GetBaseException() is AuthenticationException cause)
        {
            throw new SetupException($"TLS to {identity.HostName} failed ({cause.Message.TrimEnd('.')}). Check --ca-file, and that --port is the TLS port.");
        }

        pinger = options.Time.CreateTimer(state => _ = PingAsync(), null, PingPeriod, PingPeriod);

        // Desired changes are not queued for an absent device, so the twin is read each time. Telemetry does not wait for the reply.
        var topics = new MqttClientSubscribeOptionsBuilder().WithTopicFilter(TwinReplies + "#").WithTopicFilter(DesiredPatches + "#").Build();
        await AnsweredAsync(deadline => client.SubscribeAsync(topics, deadline), cancellation);
        await PublishAsync($"$iothub/twin/GET/?$rid={++requests}", [], MqttQualityOfServiceLevel.AtMostOnce, cancellation);
    }

    /// <summary>Completes when the hub has acknowledged the message.</summary>
    public Task SendAsync(string messageId, byte[] payload, CancellationToken cancellation) => PublishAsync(
        $"devices/{identity.DeviceId}/messages/events/$.ct=application%2Fjson&$.ce=utf-8&$.mid={messageId}", payload,
        MqttQualityOfServiceLevel.AtLeastOnce, cancellation);

    public Task ReportAsync(byte[] properties, CancellationToken cancellation) =>
        PublishAsync($"$iothub/twin/PATCH/properties/reported/?$rid={++requests}", properties, MqttQualityOfServiceLevel.AtMostOnce, cancellation);

    /// <summary>Says goodbye if the link still stands.</summary>
    public async Task CloseAsync()
    {
        if (client.IsConnected)
        {
            using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(2), options.Time);
            await client.DisconnectAsync(cancellationToken: deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose()
    {
        pinger?.Dispose();
        renewal?.Dispose();
        client.Dispose();
    }

    private Task<MqttClientPublishResult> PublishAsync(
        string topic, byte[] payload, MqttQualityOfServiceLevel quality, CancellationToken cancellation) => AnsweredAsync(
        deadline => client.PublishAsync(new MqttApplicationMessage { Topic = topic, PayloadSegment = payload, QualityOfServiceLevel = quality }, deadline),
        cancellation);

    private async Task<T> AnsweredAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(AnswerTimeout, options.Time);
        using var either = cancellation.Register(deadline.Cancel);
        return await request(deadline.Token);
    }

    private async Task PingAsync()
    {
        try
        {
            using var deadline = new CancellationTokenSource(AnswerTimeout, options.Time);
            await client.PingAsync(deadline.Token);
        }
        catch (Exception error) when (error is MqttCommunicationException or OperationCanceledException or InvalidOperationException)
        {
            ended.TrySetResult();
        }
    }

    private void Receive(MqttApplicationMessage message)
    {
        try
        {
            if (message.Payload.IsEmpty || JsonNode.Parse(message.Payload.ToArray()) is not JsonObject body)
            {
                return;
            }

            if (message.Topic.StartsWith(DesiredPatches, StringComparison.Ordinal))
            {
                twin.Patch(body);
            }
            else if (message.Topic.StartsWith(TwinReplies + "200/", StringComparison.Ordinal))
            {
                twin.Replace(body);
            }
        }
        catch (JsonException)
        {
            options.Warn?.Invoke($"{identity.DeviceId}: the hub sent a twin that is not JSON; it is ignored.");
        }
    }
}
