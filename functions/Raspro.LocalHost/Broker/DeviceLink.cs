using System.Net.Sockets;
using System.Text;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Packets;

namespace Raspro.LocalHost.Broker;

/// <summary>One connection of one device.</summary>
internal sealed class DeviceLink(IMqttChannelAdapter channel, Socket socket, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan SendLimit = TimeSpan.FromSeconds(10);

    private ITimer? expiry;
    private volatile bool closed;

    /// <summary>Claimed from the moment of CONNECT, and proven only when <see cref="IsOpen"/>.</summary>
    public string DeviceId { get; set; } = "";

    public bool IsOpen => expiry is not null && !closed;

    public bool WantsDesired { get; set; }

    /// <summary>Marks the device as authenticated until its token expires.</summary>
    public void Admit(DateTimeOffset until)
    {
        expiry = time.CreateTimer(_ => Watch(until), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        Watch(until);
    }

    /// <summary>Sends at QoS 0, to this connection alone. A device that will not read is dropped.</summary>
    public async Task SendAsync(string topic, string payload)
    {
        try
        {
            using var limit = new CancellationTokenSource(SendLimit);
            await channel.SendPacketAsync(new MqttPublishPacket { Topic = topic, PayloadSegment = Encoding.UTF8.GetBytes(payload) }, limit.Token);
        }
        catch (Exception e) when (e is MqttCommunicationException or OperationCanceledException or ObjectDisposedException)
        {
            Dispose();
        }
    }

    public void Dispose()
    {
        closed = true;
        expiry?.Dispose();
        socket.Dispose();
    }

    private void Watch(DateTimeOffset until)
    {
        var left = until - time.GetUtcNow();
        if (left <= TimeSpan.Zero || closed)
        {
            Dispose();
            return;
        }

        // A token may outlast the longest timer, and the machine may sleep, so look again at least hourly.
        expiry!.Change(TimeSpan.FromMilliseconds(Math.Ceiling(Math.Min(left.TotalMilliseconds, 3_600_000))), Timeout.InfiniteTimeSpan);
    }
}
