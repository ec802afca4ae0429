using System.Buffers;
using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using System.Threading.RateLimiting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Raspro.LocalHost.Broker;

/// <summary>
/// An MQTT 3.1.1 broker that speaks IoT Hub's dialect. Nothing is routed between clients or retained:
/// a publish goes to the backend, and a reply is written to the one connection it is for.
/// </summary>
internal sealed partial class HubBroker : IAsyncDisposable
{
    private readonly ConcurrentDictionary<DeviceLink, bool> links = new();
    private readonly CancellationTokenSource stopping = new();

    // MQTTnet's events name a client id, which an evicted connection shares with its successor.
    // They are raised within the connection's own asynchronous flow, so this tells the two apart.
    private readonly AsyncLocal<DeviceLink> current = new();

    private readonly IHubBackend backend;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly HubTwins twins;
    private readonly X509Certificate2 certificate;
    private readonly HubListener listener;
    private readonly PartitionedRateLimiter<string> pace;
    private readonly MqttServer server;

    private HubBroker(HubBrokerOptions options, IHubBackend backend, TimeProvider time, ILogger log)
    {
        (this.backend, this.time, this.log) = (backend, time, log);
        twins = new HubTwins(backend);
        (CaFile, certificate) = HubCertificates.Issue(options.DataFolder, options.Listen);
        listener = new HubListener(options, certificate, ServeAsync);
        pace = PartitionedRateLimiter.Create<string, string>(deviceId => RateLimitPartition.GetTokenBucketLimiter(deviceId, _ => new()
        {
            TokenLimit = 2 * options.MessagesPerSecond,
            TokensPerPeriod = options.MessagesPerSecond,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            QueueLimit = int.MaxValue,
        }));
        server = new MqttServerFactory().CreateMqttServer(new MqttServerOptions { DefaultCommunicationTimeout = TimeSpan.FromSeconds(30) }, [listener]);
        server.ValidatingConnectionAsync += async e => e.ReasonCode = await AuthenticateAsync(e);
        server.InterceptingPublishAsync += OnPublishAsync;
        server.InterceptingSubscriptionAsync += OnSubscribeAsync;
        server.InterceptingUnsubscriptionAsync += OnUnsubscribeAsync;
    }

    public int MqttPort => listener.MqttPort;

    public int MqttsPort => listener.MqttsPort;

    /// <summary>The PEM certificate that devices must trust.</summary>
    public string CaFile { get; }

    public int ConnectedDevices => links.Count(link => link.Key.IsOpen);

    /// <param name="time">Dates messages and expires tokens. The rate limit always runs on real time.</param>
    /// <exception cref="Clinical.BadInputException">A port is busy, or the address is not this machine's.</exception>
    public static async Task<HubBroker> StartAsync(HubBrokerOptions options, IHubBackend backend, TimeProvider time, ILogger? log = null)
    {
        var broker = new HubBroker(options, backend, time, log ?? NullLogger.Instance);
        await broker.server.StartAsync();
        return broker;
    }

    /// <summary>Tells a connected device of new desired properties. As with IoT Hub, an absent one must read its twin on return.</summary>
    public Task PushDesiredAsync(string deviceId, string json, long version) =>
        Task.WhenAll(
            LinksOf(deviceId).Where(link => link is { IsOpen: true, WantsDesired: true })
                .Select(link => HubTwins.PushAsync(link, new HubDesired(json, version))));

    /// <summary>Call after the backend has stopped giving out the old keys. A login still under way is cut too.</summary>
    public Task DisconnectAsync(string deviceId)
    {
        foreach (var link in LinksOf(deviceId))
        {
            link.Dispose();
        }

        return Task.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        await listener.StopAsync();
        await stopping.CancelAsync();
        foreach (var link in links.Keys)
        {
            link.Dispose();
        }

        await server.StopAsync();
        server.Dispose();
        await pace.DisposeAsync();
        certificate.Dispose();
    }

    [GeneratedRegex(@"^[A-Za-z0-9\-.%_*!(),:=@$']{1,128}\z")]
    private static partial Regex DeviceIdPattern();

    private IEnumerable<DeviceLink> LinksOf(string deviceId) => links.Select(link => link.Key).Where(link => link.DeviceId == deviceId);

    private async Task ServeAsync(IMqttChannelAdapter channel, Socket socket, Func<Task> runSession)
    {
        using var link = new DeviceLink(channel, socket, time);
        current.Value = link;
        links[link] = true;
        try
        {
            await runSession();
        }
        finally
        {
            links.TryRemove(link, out _);
        }
    }

    /// <summary>MQTTnet evicts an earlier connection of the same device only after this has succeeded.</summary>
    private async Task<MqttConnectReasonCode> AuthenticateAsync(ValidatingConnectionEventArgs e)
    {
        if (e.ProtocolVersion != MqttProtocolVersion.V311)
        {
            return MqttConnectReasonCode.UnsupportedProtocolVersion;
        }

        if (e.ClientId is not { } deviceId || !DeviceIdPattern().IsMatch(deviceId))
        {
            return MqttConnectReasonCode.ClientIdentifierNotValid;
        }

        MqttConnectReasonCode Refuse(string reason)
        {
            log.LogWarning("Refused device {DeviceId}: {Reason}.", deviceId, reason);
            return MqttConnectReasonCode.NotAuthorized;
        }

        if (e.UserName?.Split('/') is not [_, var named, ..] || named != deviceId)
        {
            return Refuse("the user name must be HOST/DEVICE/?api-version=2021-04-12");
        }

        if (SasToken.Parse(e.Password) is not { } token || !token.IsFor(deviceId))
        {
            return Refuse("the password must be a SAS token for HOST/devices/DEVICE");
        }

        if (token.ExpiresAt <= time.GetUtcNow())
        {
            return Refuse("its token has expired; check its clock");
        }

        var link = current.Value!;
        link.DeviceId = deviceId;
        try
        {
            if (await backend.FindKeysAsync(deviceId, stopping.Token) is not { } keys)
            {
                return Refuse("it is not paired, or is disabled");
            }

            if (!token.IsSignedWith(keys.Primary) && !token.IsSignedWith(keys.Secondary))
            {
                return Refuse("its token is not signed with its key");
            }
        }
        catch (Exception fault)
        {
            LogFault(fault, deviceId);
            return MqttConnectReasonCode.ServerUnavailable;
        }

        // A device that takes over its own session is told that its subscriptions stand.
        link.WantsDesired = e.CleanSession == false && LinksOf(deviceId).Any(earlier => earlier.WantsDesired);
        link.Admit(token.ExpiresAt);
        return link.IsOpen ? MqttConnectReasonCode.Success : MqttConnectReasonCode.NotAuthorized;
    }

    /// <summary>MQTTnet sends PUBACK after this returns, and reads no more from that connection meanwhile.</summary>
    private async Task OnPublishAsync(InterceptingPublishEventArgs e)
    {
        e.ProcessPublish = false;
        e.CloseConnection = true;
        if (current.Value is not { IsOpen: true } link)
        {
            return;
        }

        var (message, receivedAt) = (e.ApplicationMessage, time.GetUtcNow());
        try
        {
            using var turn = await pace.AcquireAsync(link.DeviceId, 1, stopping.Token);
            if (message.QualityOfServiceLevel != MqttQualityOfServiceLevel.ExactlyOnce
                && await AcceptAsync(link, message.Topic, message.Payload.ToArray(), receivedAt))
            {
                e.CloseConnection = false;
                return;
            }

            log.LogWarning("Dropped device {DeviceId}: it may publish only to its own telemetry and twin topics, at QoS 0 or 1.", link.DeviceId);
        }
        catch (Exception fault)
        {
            LogFault(fault, link.DeviceId);
        }
    }

    private async Task<bool> AcceptAsync(DeviceLink link, string topic, byte[] body, DateTimeOffset receivedAt)
    {
        if (topic.Split('/', 5) is ["devices", var sender, "messages", "events", ..] && sender == link.DeviceId)
        {
            await backend.StoreAsync(sender, body, receivedAt, stopping.Token);
            return true;
        }

        return await twins.AnswerAsync(link, topic, body, stopping.Token);
    }

    private Task OnSubscribeAsync(InterceptingSubscriptionEventArgs e)
    {
        var (link, topic) = (current.Value!, e.TopicFilter.Topic);
        var allowed =
            topic is HubTwins.Replies or HubTwins.DesiredChanges or "$iothub/methods/POST/#" || topic == $"devices/{link.DeviceId}/messages/devicebound/#";
        link.WantsDesired |= topic == HubTwins.DesiredChanges;
        e.ProcessSubscription = false;
        e.Response.ReasonCode = !allowed ? MqttSubscribeReasonCode.UnspecifiedError
            : e.TopicFilter.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtMostOnce ? MqttSubscribeReasonCode.GrantedQoS0
            : MqttSubscribeReasonCode.GrantedQoS1;
        return Task.CompletedTask;
    }

    private Task OnUnsubscribeAsync(InterceptingUnsubscriptionEventArgs e)
    {
        current.Value!.WantsDesired &= e.Topic != HubTwins.DesiredChanges;
        return Task.CompletedTask;
    }

    private void LogFault(Exception fault, string deviceId)
    {
        if (!stopping.IsCancellationRequested)
        {
            log.LogError(fault, "Storage failed for device {DeviceId}, which must connect and send again.", deviceId);
        }
    }
}
