using System.Text.Json;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;

namespace Raspro.Functions;

/// <summary>Joins a batch's bodies to the system properties that IoT Hub stamped on them.</summary>
internal static class HubBatch
{
    /// <summary>Leaves out twin, lifecycle and connection events.</summary>
    /// <param name="systemProperties">A JSON array with an object for each body.</param>
    public static List<DeviceMessage> Read(byte[][] bodies, string? systemProperties, DateTimeOffset now)
    {
        using var document = JsonDocument.Parse(systemProperties ?? "[]");
        if (document.RootElement.GetArrayLength() != bodies.Length)
        {
            // Only a fault of the host can do this. Guessing would file readings under the wrong patient.
            throw new InvalidOperationException($"The host gave {bodies.Length} events but {document.RootElement.GetArrayLength()} sets of system properties.");
        }

        return [.. bodies.Zip(document.RootElement.EnumerateArray(), (body, stamps) => HubEvents.Read(body, name => Stamp(stamps, name), now))
            .OfType<DeviceMessage>()];
    }

    /// <summary>The id of a batch's partition. Where the host does not give it, the whole hub counts as one.</summary>
    /// <param name="partitionContext">A JSON object.</param>
    public static string Partition(string? partitionContext)
    {
        using var document = JsonDocument.Parse(partitionContext is ['{', ..] ? partitionContext : "{}");
        return Stamp(document.RootElement, "PartitionId") is { } id && Clinical.Ids.IsValid(id) ? id : "hub";
    }

    private static string? Stamp(JsonElement stamps, string name) =>
        stamps.ValueKind == JsonValueKind.Object && stamps.TryGetProperty(name, out var value)
            && value.ValueKind is JsonValueKind.String or JsonValueKind.Number
            ? value.ToString()
            : null;
}
