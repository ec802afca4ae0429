using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Raspro.LocalHost.Broker;

/// <summary>Answers a device's twin requests. Reported properties go to the backend and are not read back.</summary>
internal sealed class HubTwins(IHubBackend backend)
{
    public const string Prefix = "$iothub/twin/";
    public const string Replies = Prefix + "res/#";
    public const string DesiredChanges = Prefix + "PATCH/properties/desired/#";

    private const int MaxPatchBytes = 32 * 1024;

    private readonly ConcurrentDictionary<string, long> reportedVersions = new();

    public static Task PushAsync(DeviceLink link, HubDesired desired) =>
        link.SendAsync(FormattableString.Invariant($"{Prefix}PATCH/properties/desired/?$version={desired.Version}"), Versioned(desired).ToJsonString());

    /// <summary>False when the topic is no twin request.</summary>
    public async Task<bool> AnswerAsync(DeviceLink link, string topic, byte[] body, CancellationToken cancellation)
    {
        if (topic.Split('?', 2) is not [var path, var query]
            || query.Split('&').Select(field => field.Split('=', 2)).FirstOrDefault(pair => pair is ["$rid" or "%24rid", _]) is not [_, var requestId])
        {
            return false;
        }

        Task Reply(int status, string payload = "", string more = "") =>
            link.SendAsync(FormattableString.Invariant($"{Prefix}res/{status}/?$rid={requestId}{more}"), payload);

        switch (path)
        {
            case Prefix + "GET/":
                var desired = Versioned(await backend.ReadDesiredAsync(link.DeviceId, cancellation));
                var reported = new JsonObject { ["$version"] = reportedVersions.GetValueOrDefault(link.DeviceId, 1) };
                await Reply(200, new JsonObject { ["desired"] = desired, ["reported"] = reported }.ToJsonString());
                return true;
            case Prefix + "PATCH/properties/reported/" when body.Length > MaxPatchBytes || !IsObject(body):
                await Reply(400, """{"message":"Reported properties must be a JSON object of at most 32 KB."}""");
                return true;
            case Prefix + "PATCH/properties/reported/":
                await backend.ReportAsync(link.DeviceId, Encoding.UTF8.GetString(body), cancellation);
                await Reply(204, more: FormattableString.Invariant($"&$version={reportedVersions.AddOrUpdate(link.DeviceId, 2, (_, version) => version + 1)}"));
                return true;
            default:
                return false;
        }
    }

    private static JsonObject Versioned(HubDesired desired)
    {
        var properties = JsonNode.Parse(desired.Json)!.AsObject();
        properties["$version"] = desired.Version;
        return properties;
    }

    private static bool IsObject(byte[] body)
    {
        try
        {
            using var document = JsonDocument.Parse(body);
            return document.RootElement.ValueKind == JsonValueKind.Object;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
