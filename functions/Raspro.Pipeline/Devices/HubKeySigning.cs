using System.Security.Cryptography;
using System.Text;
using Azure.Core;
using Azure.Core.Pipeline;

namespace Raspro.Pipeline.Devices;

/// <summary>Signs each request with a shared access policy's key.</summary>
internal sealed class HubKeySigning(HubOptions hub, TimeProvider clock) : HttpPipelineSynchronousPolicy
{
    public override void OnSendingRequest(HttpMessage message)
    {
        var resource = Uri.EscapeDataString(hub.HostName!);
        var expiry = clock.GetUtcNow().AddHours(1).ToUnixTimeSeconds().ToString(System.Globalization.CultureInfo.InvariantCulture);
        var signature = Convert.ToBase64String(HMACSHA256.HashData(Convert.FromBase64String(hub.PolicyKey!), Encoding.UTF8.GetBytes($"{resource}\n{expiry}")));
        message.Request.Headers.SetValue(
            HttpHeader.Names.Authorization,
            $"SharedAccessSignature sr={resource}&sig={Uri.EscapeDataString(signature)}&se={expiry}&skn={Uri.EscapeDataString(hub.PolicyName!)}");
    }
}
