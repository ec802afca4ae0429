using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Raspro.Sim.Hub;

/// <summary>What a device's sensors read at one instant, by sensor key.</summary>
public sealed record Measurement(DateTimeOffset At, IReadOnlyList<(string Sensor, double Value)> Values)
{
    /// <summary>Further telemetry fields, such as <c>ppg</c> or <c>beatIntervalsMs</c>.</summary>
    public JsonObject? Extras { get; init; }

    internal static byte[] ToMessage(string id, IReadOnlyList<Measurement> measurements, IReadOnlyDictionary<string, string>? units)
    {
        var buffer = new ArrayBufferWriter<byte>(64 + (128 * measurements.Count));
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            json.WriteString("id", id);
            if (units is { Count: > 0 })
            {
                json.WritePropertyName("units");
                JsonSerializer.Serialize(json, units);
            }

            json.WriteStartArray("readings");
            foreach (var measurement in measurements)
            {
                measurement.WriteTo(json);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return buffer.WrittenSpan.ToArray();
    }

    private void WriteTo(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("t", At.UtcDateTime);
        foreach (var (sensor, value) in Values)
        {
            json.WriteNumber(sensor, value);
        }

        foreach (var (name, node) in Extras ?? Enumerable.Empty<KeyValuePair<string, JsonNode?>>())
        {
            json.WritePropertyName(name);
            JsonSerializer.Serialize(json, node);
        }

        json.WriteEndObject();
    }
}
