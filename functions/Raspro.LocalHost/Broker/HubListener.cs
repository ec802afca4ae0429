using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Server;
using Raspro.Clinical;

namespace Raspro.LocalHost.Broker;

/// <summary>The broker's sockets. Unlike MQTTnet's own listener, it bounds packets before reading them and can close one connection.</summary>
internal sealed class HubListener : IMqttServerAdapter
{
    private static readonly TimeSpan HandshakeLimit = TimeSpan.FromSeconds(30);

    private readonly List<(Socket Socket, bool Secure)> sockets = [];
    private readonly CancellationTokenSource stopping = new();
    private readonly SslServerAuthenticationOptions tls;
    private readonly Func<IMqttChannelAdapter, Socket, Func<Task>, Task> serve;

    /// <param name="serve">Wraps each connection's life; its last argument runs the MQTT session.</param>
    public HubListener(HubBrokerOptions options, X509Certificate2 certificate, Func<IMqttChannelAdapter, Socket, Func<Task>, Task> serve)
    {
        this.serve = serve;
        tls = new() { ServerCertificateContext = SslStreamCertificateContext.Create(certificate, null, offline: true) };
        try
        {
            MqttPort = Bind(IPAddress.Loopback, options.MqttPort, secure: false);
            var address = options.Listen ?? IPAddress.Loopback;
            MqttsPort = Bind(address, options.MqttsPort, secure: true);
            if (!IsEveryAddress(address) && !address.Equals(IPAddress.Loopback))
            {
                Bind(IPAddress.Loopback, MqttsPort, secure: true);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int MqttPort { get; }

    public int MqttsPort { get; }

    public Func<IMqttChannelAdapter, Task> ClientHandler { get; set; } = _ => Task.CompletedTask;

    public static bool IsEveryAddress(IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        sockets.ForEach(listening => _ = AcceptAsync(listening.Socket, listening.Secure, logger));
        return Task.CompletedTask;
    }

    public Task StopAsync()
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        stopping.Cancel();
        sockets.ForEach(listening => listening.Socket.Dispose());
    }

    private int Bind(IPAddress address, int port, bool secure)
    {
        var option = secure ? "--mqtts-port" : "--mqtt-port";
        if (port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
        {
            throw new BadInputException($"{port} is not a port. Give {option} a number from 0 to 65535.");
        }

        try
        {
            var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            sockets.Add((socket, secure));
            if (address.Equals(IPAddress.IPv6Any))
            {
                socket.DualMode = true;
            }

            socket.Bind(new IPEndPoint(address, port));
            socket.Listen();
            return ((IPEndPoint)socket.LocalEndPoint!).Port;
        }
        catch (SocketException e)
        {
            throw new BadInputException(e.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => $"Port {port} is in use. Stop what is using it, or choose another with {option} (0 picks a free one).",
                SocketError.AccessDenied => $"This user may not open port {port}. Choose one above 1023 with {option}.",
                _ => $"Cannot listen on {address} ({e.Message}). Give --listen one of this machine's addresses, or 0.0.0.0.",
            });
        }
    }

    private async Task AcceptAsync(Socket listening, bool secure, IMqttNetLogger logger)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                var socket = await listening.AcceptAsync(stopping.Token);
                _ = Task.Run(() => ServeAsync(socket, secure, logger));
            }
            catch (Exception e) when (e is SocketException or OperationCanceledException or ObjectDisposedException)
            {
                // Stopping, or out of file handles until some connection ends.
                await Task.Delay(100);
            }
        }
    }

    private async Task ServeAsync(Socket socket, bool secure, IMqttNetLogger logger)
    {
        try
        {
            socket.NoDelay = true;
            await using Stream stream = secure ? new SslStream(new NetworkStream(socket)) : new NetworkStream(socket);
            if (stream is SslStream encrypted)
            {
                using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping.Token);
                limit.CancelAfter(HandshakeLimit);
                await encrypted.AuthenticateAsServerAsync(tls, limit.Token);
            }

            var channel = new BoundedChannel(new MqttTcpChannel(stream, socket.LocalEndPoint, socket.RemoteEndPoint, null));
            using var adapter =
                new MqttChannelAdapter(channel, new MqttPacketFormatterAdapter(new MqttBufferWriter(256, 65535)), logger) { AllowPacketFragmentation = false };
            await serve(adapter, socket, () => ClientHandler(adapter));
        }
        catch (Exception e) when (e is IOException or SocketException or AuthenticationException or OperationCanceledException or ObjectDisposedException)
        {
            // The peer left, or does not speak TLS.
        }
        finally
        {
            socket.Dispose();
        }
    }
}
