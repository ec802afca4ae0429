using System.Buffers;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;

namespace Raspro.LocalHost.Broker;

/// <summary>
/// Ends a connection that announces an oversized packet. MQTTnet would allocate whatever a header asks for,
/// up to 256 MB, before the sender has authenticated.
/// </summary>
internal sealed class BoundedChannel(IMqttChannel inner) : IMqttChannel
{
    /// <summary>IoT Hub's limit, which counts the topic's properties too.</summary>
    public const int MaxPacketBytes = 256 * 1024;

    // A packet is a type byte, a length in base 128 with the low digit first, and a body of that length.
    private int headerBytes;
    private long announced;
    private long bodyLeft;

    public X509Certificate2 ClientCertificate => inner.ClientCertificate;

    public EndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public EndPoint LocalEndPoint => inner.LocalEndPoint;

    public bool IsSecureConnection => inner.IsSecureConnection;

    public Task ConnectAsync(CancellationToken cancellationToken) => inner.ConnectAsync(cancellationToken);

    public Task DisconnectAsync(CancellationToken cancellationToken) => inner.DisconnectAsync(cancellationToken);

    public Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken) =>
        inner.WriteAsync(buffer, isEndOfPacket, cancellationToken);

    public async Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        var read = await inner.ReadAsync(buffer, offset, count, cancellationToken);
        Follow(buffer.AsSpan(offset, read));
        return read;
    }

    public void Dispose() => inner.Dispose();

    private void Follow(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var used = bodyLeft > 0 ? (int)Math.Min(bodyLeft, bytes.Length) : 1;
            if (bodyLeft > 0)
            {
                bodyLeft -= used;
            }
            else if (headerBytes++ > 0)
            {
                announced += (long)(bytes[0] & 0x7F) << (7 * (headerBytes - 2));
                if (announced > MaxPacketBytes || headerBytes > 5)
                {
                    throw new IOException("The packet is over 256 KB.");
                }

                if (bytes[0] < 0x80)
                {
                    (bodyLeft, announced, headerBytes) = (announced, 0, 0);
                }
            }

            bytes = bytes[used..];
        }
    }
}
