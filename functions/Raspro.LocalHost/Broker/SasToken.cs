using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Raspro.LocalHost.Broker;

/// <summary>A device's MQTT password: <c>SharedAccessSignature sr=…&amp;sig=…&amp;se=…</c>, in any order.</summary>
internal sealed class SasToken(string resource, string signature, string expiry, DateTimeOffset expiresAt)
{
    private const string Scheme = "SharedAccessSignature ";

    public DateTimeOffset ExpiresAt { get; } = expiresAt;

    public static SasToken? Parse(string? password)
    {
        if (password is null || !password.StartsWith(Scheme, StringComparison.Ordinal))
        {
            return null;
        }

        var fields = password[Scheme.Length..].Split('&').Select(field => field.Split('=', 2)).Where(pair => pair.Length == 2)
            .ToLookup(pair => pair[0], pair => pair[1]);
        return fields["sr"].ToList() is [var resource] && fields["sig"].ToList() is [var signature] && fields["se"].ToList() is [var expiry]
            && long.TryParse(expiry, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
            ? new SasToken(resource, signature, expiry, DateTimeOffset.FromUnixTimeSeconds(Math.Min(seconds, DateTimeOffset.MaxValue.ToUnixTimeSeconds())))
            : null;
    }

    /// <summary>Any host name will do, since devices reach this machine by many.</summary>
    public bool IsFor(string deviceId) => Uri.UnescapeDataString(resource).Split('/') is [{ Length: > 0 }, "devices", var id] && id == deviceId;

    public bool IsSignedWith(string? base64Key)
    {
        if (string.IsNullOrEmpty(base64Key))
        {
            return false;
        }

        // The signature covers the resource as it was sent, still URL-encoded.
        var expected = Convert.ToBase64String(HMACSHA256.HashData(Convert.FromBase64String(base64Key), Encoding.UTF8.GetBytes($"{resource}\n{expiry}")));
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(expected), Encoding.UTF8.GetBytes(Uri.UnescapeDataString(signature)));
    }
}
