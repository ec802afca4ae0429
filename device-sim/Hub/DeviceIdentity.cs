using System.Security.Cryptography;
using System.Text;

namespace Raspro.Sim.Hub;

/// <summary>What pairing returns: all that a device needs to sign in.</summary>
public sealed class DeviceIdentity
{
    private readonly byte[] secret;

    public DeviceIdentity(string deviceId, string hostName, string key)
    {
        if (string.IsNullOrWhiteSpace(deviceId) || deviceId.AsSpan().ContainsAny("/#+"))
        {
            throw new SetupException($"'{deviceId}' is not a device id. Use the id that pairing returned, which holds no '/', '#' or '+'.");
        }

        if (Uri.CheckHostName(hostName) == UriHostNameType.Unknown)
        {
            throw new SetupException($"'{hostName}' is not a host name. Give the name alone, such as localhost, and the port with --port.");
        }

        var bytes = new byte[key.Length];
        if (!Convert.TryFromBase64String(key, bytes, out var length) || length == 0)
        {
            throw new SetupException($"The key of {deviceId} is not base64. Copy it whole from the pairing reply.");
        }

        (DeviceId, HostName, Key, secret) = (deviceId, hostName, key, bytes[..length]);
    }

    public string DeviceId { get; }

    public string HostName { get; }

    public string Key { get; }

    internal string UserName => $"{HostName}/{DeviceId}/?api-version=2021-04-12";

    public static DeviceIdentity FromConnectionString(string text)
    {
        var parts = text.Split(';', StringSplitOptions.TrimEntries).Select(part => part.Split('=', 2)).Where(pair => pair.Length == 2).ToList();
        return new DeviceIdentity(Part("DeviceId"), Part("HostName"), Part("SharedAccessKey"));

        string Part(string name) => parts.Find(pair => pair[0].Equals(name, StringComparison.OrdinalIgnoreCase))?[1]
            ?? throw new SetupException($"The connection string has no {name}. Write it as HostName=...;DeviceId=...;SharedAccessKey=... in quotes.");
    }

    /// <summary>The shared access signature that IoT Hub takes as the MQTT password.</summary>
    public string TokenUntil(DateTimeOffset expiry)
    {
        var resource = Uri.EscapeDataString($"{HostName}/devices/{DeviceId}");
        var seconds = expiry.ToUnixTimeSeconds();
        var signature = HMACSHA256.HashData(secret, Encoding.UTF8.GetBytes(FormattableString.Invariant($"{resource}\n{seconds}")));
        return FormattableString.Invariant($"SharedAccessSignature sr={resource}&sig={Uri.EscapeDataString(Convert.ToBase64String(signature))}&se={seconds}");
    }
}
