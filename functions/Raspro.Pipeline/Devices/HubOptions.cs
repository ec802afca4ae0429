using System.Buffers.Text;

namespace Raspro.Pipeline.Devices;

/// <summary>How to reach IoT Hub's registry: the settings in configuration section <c>Raspro:Hub</c>.</summary>
public sealed class HubOptions
{
    public const string Section = "Raspro:Hub";

    /// <summary>Such as <c>NAME.azure-devices.net</c>. Without it, devices are kept in a table for the local broker.</summary>
    public string? HostName { get; set; }

    /// <summary>A shared access policy that may write the registry and connect as a service. Leave it out to sign in with Microsoft Entra.</summary>
    public string? PolicyName { get; set; }

    public string? PolicyKey { get; set; }

    /// <summary>In place of <c>https://</c> and the host name: a private gateway, or a stub.</summary>
    public string? BaseUrl { get; set; }

    public bool IsSet => !string.IsNullOrWhiteSpace(HostName);

    internal bool HasKey => !string.IsNullOrEmpty(PolicyKey);

    internal IEnumerable<string> Validate()
    {
        if (IsSet && Uri.CheckHostName(HostName) != UriHostNameType.Dns)
        {
            yield return $"{Section}:{nameof(HostName)} must be like NAME.azure-devices.net, with no scheme or path.";
        }

        if (HasKey == string.IsNullOrEmpty(PolicyName) || (HasKey && !Base64.IsValid(PolicyKey)))
        {
            yield return $"{Section}:{nameof(PolicyKey)} must be the base64 key of the policy in {nameof(PolicyName)}. "
                + "Set both, or neither to use the managed identity.";
        }

        if (!string.IsNullOrEmpty(BaseUrl)
            && !(Uri.TryCreate(BaseUrl, UriKind.Absolute, out var url)
                && (url.Scheme == Uri.UriSchemeHttps || (HasKey && url.IsLoopback && url.Scheme == Uri.UriSchemeHttp))))
        {
            yield return $"{Section}:{nameof(BaseUrl)} must be an https address. Leave it out to use the host name.";
        }
    }
}
