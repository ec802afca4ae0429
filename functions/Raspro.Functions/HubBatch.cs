using System.Globalization;
using System.Text.Json;
using Raspro.Pipeline.Telemetry;

namespace Raspro.Functions;

/// <summary>Joins a batch's bodies to the system properties that IoT Hub stamped on them.</summary>
internal static class HubBatch
{
    /// <summary>Leaves out twin, lifecycle and connection events. A message with no sender gets an empty id, and so is quarantined.</summary>
    /// <param name="systemProperties">A JSON array with an object for each body.</param>
    public static List<DeviceMessage> Read(byte[][] bodies, string? systemProperties, DateTimeOffset now)
    {
        using var document = JsonDocument.Parse(systemProperties ?? "[]");
        if (document.RootElement.GetArrayLength() != bodies.Length)
        {
            // Only a fault of the host can do this. Guessing would file readings under the wrong patient.
            throw new InvalidOperationException($"The host gave {bodies.Length} events but {document.RootElement.GetArrayLength()} sets of system properties.");
        }

        return
        [
            .. from pair in bodies.Zip(document.RootElement.EnumerateArray())
               let stamps = pair.Second
               where Stamp(stamps, "iothub-message-source") is not { } source || source.Equals("Telemetry", StringComparison.OrdinalIgnoreCase)
               let receivedAt = Time(Stamp(stamps, "iothub-enqueuedtime")) ?? Time(Stamp(stamps, "x-opt-enqueued-time")) ?? now
               select new DeviceMessage(Stamp(stamps, "iothub-connection-device-id") ?? "", pair.First, receivedAt),
        ];
    }

    private static string? Stamp(JsonElement stamps, string name) =>
        stamps.ValueKind == JsonValueKind.Object && stamps.TryGetProperty(name, out var value) && value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? value.ToString() : null;

    /// <summary>Unix milliseconds, or a date that is UTC unless it says otherwise.</summary>
    private static DateTimeOffset? Time(string? text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var ms) && ms <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds() ? DateTimeOffset.FromUnixTimeMilliseconds(ms)
        : DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out var time) ? time
        : null;
}
