using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Formatter;

namespace Raspro.Sim.Hub;

/// <summary>How devices reach the hub. One instance serves a whole fleet.</summary>
public sealed record LinkOptions
{
    private const int PlainPort = 1883;
    private const int TlsPort = 8883;

    /// <summary>Null means 8883 with TLS and 1883 without.</summary>
    public int? Port { get; init; }

    /// <summary>Null means TLS, except to loopback with no authority given and a port other than 8883.</summary>
    public bool? Tls { get; init; }

    /// <summary>The only roots to trust, from <see cref="ReadAuthorities"/>. Null trusts the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>Where to connect, if not to the identity's host name, which still signs the token and names the certificate.</summary>
    public string? Address { get; init; }

    public TimeSpan TokenLifetime { get; init; } = TimeSpan.FromHours(1);

    /// <summary>The first wait before reconnecting. It doubles up to a minute.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>How long a device that has finished measuring waits for its next acknowledgement before it gives up.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(1);

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Hears the first failure of each outage.</summary>
    public Action<string>? Warn { get; init; }

    public static X509Certificate2Collection ReadAuthorities(string caFile)
    {
        try
        {
            var roots = new X509Certificate2Collection();
            roots.ImportFromPemFile(caFile);
            return roots.Count > 0 ? roots : [X509CertificateLoader.LoadCertificateFromFile(caFile)];
        }
        catch (Exception error) when (error is IOException or CryptographicException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SetupException($"No certificate can be read from {caFile}. Give --ca-file the PEM file that 'raspro up' names.");
        }
    }

    /// <summary>Everything but the credentials, which change with each connection.</summary>
    internal MqttClientOptionsBuilder Describe(DeviceIdentity identity)
    {
        var host = Address ?? identity.HostName;
        var address =
            host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback : IPAddress.TryParse(host, out var parsed) ? parsed : null;
        var loopback = address is not null && IPAddress.IsLoopback(address);
        var tls = Tls ?? (!loopback || Authorities is not null || Port == TlsPort);
        if (!tls && !loopback)
        {
            throw new SetupException($"Plain TCP would show the token to the network, so it is for loopback only. Leave out --no-tls to reach {host}.");
        }

        // MQTTnet's keep-alive wakes four times a second for each client, too much for a fleet, so the session pings for itself.
        var port = Port ?? (tls ? TlsPort : PlainPort);
        var builder = new MqttClientOptionsBuilder()
            .WithEndPoint(address is null ? new DnsEndPoint(host, port) : new IPEndPoint(address, port))
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(identity.DeviceId)
            .WithNoKeepAlive();
        return !tls ? builder : builder.WithTlsOptions(options =>
        {
            options.UseTls().WithTargetHost(identity.HostName);
            if (Authorities is not null)
            {
                // A private authority publishes no revocation list.
                options.WithTrustChain(Authorities).WithRevocationMode(X509RevocationMode.NoCheck);
            }
        });
    }
}
