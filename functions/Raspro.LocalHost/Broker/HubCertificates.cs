using System.Net;
using System.Net.NetworkInformation;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Raspro.Clinical;
using Raspro.LocalHost.Azurite;

namespace Raspro.LocalHost.Broker;

/// <summary>
/// The data folder's own certificate authority, which devices trust. It signs a fresh server certificate at each start,
/// so a new address needs no change on the devices. P-256 keeps an ESP32's handshake small.
/// </summary>
internal static class HubCertificates
{
    /// <summary>Long ago, so that a device with a slow clock still connects.</summary>
    private static readonly DateTimeOffset ValidFrom = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static (string CaFile, X509Certificate2 Server) Issue(string dataFolder, IPAddress? listen)
    {
        var folder = PrivateFiles.CreateFolder(Path.Combine(dataFolder, "tls"));
        using var authority = LoadAuthority(Path.Combine(folder, "ca-private.pem"));
        var caFile = Path.Combine(folder, "ca.pem");
        File.WriteAllText(caFile, authority.ExportCertificatePem() + "\n");

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(Names(listen));
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(false, false, 0, false));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1", "Server authentication")], false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        using var signed = request.Create(authority, ValidFrom, authority.NotAfter, RandomNumberGenerator.GetBytes(12));
        using var withKey = signed.CopyWithPrivateKey(key);

        // Windows cannot serve TLS from a key that was never imported.
        return (caFile, X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), null));
    }

    private static X509Certificate2 LoadAuthority(string file)
    {
        var pem = PrivateFiles.ReadOrCreate(file, NewAuthority);
        try
        {
            return X509Certificate2.CreateFromPem(pem, pem);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            throw new BadInputException($"{file} is damaged. Restore it, or delete it and give the devices the new ca.pem.");
        }
    }

    private static string NewAuthority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN=Raspro local CA {RandomNumberGenerator.GetHexString(8)}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, true, 0, true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, false));
        using var certificate = request.CreateSelfSigned(ValidFrom, TimeProvider.System.GetUtcNow().AddYears(20));
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }

    private static X509Extension Names(IPAddress? listen)
    {
        var names = new SubjectAlternativeNameBuilder();
        string[] hosts = ["localhost", Environment.MachineName, Environment.MachineName + ".local", Dns.GetHostName()];
        foreach (var host in hosts.Where(host => Ascii.IsValid(host) && Uri.CheckHostName(host) == UriHostNameType.Dns)
            .Distinct(StringComparer.OrdinalIgnoreCase))
        {
            names.AddDnsName(host);
        }

        IEnumerable<IPAddress> outward = listen is null ? []
            : HubListener.IsEveryAddress(listen)
                ? NetworkInterface.GetAllNetworkInterfaces().SelectMany(card => card.GetIPProperties().UnicastAddresses).Select(unicast => unicast.Address)
            : [listen];
        foreach (var address in outward.Prepend(IPAddress.Loopback).Distinct())
        {
            names.AddIpAddress(address);
            if (address.AddressFamily == System.Net.Sockets.AddressFamily.InterNetwork)
            {
                // Before version 3.5, mbedTLS compares an address with the DNS names only.
                names.AddDnsName(address.ToString());
            }
        }

        return names.Build();
    }
}
