using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Raspro.Clinical;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>Reads a message as firmware writes it. A bad value spoils only itself.</summary>
public static partial class TelemetryParser
{
    public const int MaxBytes = 256 * 1024;
    public const int MaxDepth = 16;
    public const int MaxValues = 20_000;
    public const int MaxPulses = 16;

    /// <summary>Keys that are allowed and ignored. They are no sign of life.</summary>
    internal static readonly string[] Housekeeping = ["battery", "rssi", "firmware", "uptime"];

    private static readonly JsonDocumentOptions Lenient = new() { MaxDepth = MaxDepth, AllowTrailingCommas = true };

    /// <exception cref="BadInputException">Nothing in the message can be read.</exception>
    public static Delivery Parse(DeviceMessage message)
    {
        if (message.Body.Length > MaxBytes)
        {
            throw new BadInputException($"The message is over {MaxBytes / 1024} KB. Send fewer readings in each.");
        }

        using var document = Open(Encoding.UTF8.GetString(message.Body).Trim('\0', '\uFEFF', ' ', '\t', '\r', '\n'));
        try
        {
            return Read(document.RootElement, message);
        }
        catch (InvalidOperationException)
        {
            throw new BadInputException("The message holds an escape that is not valid Unicode.");
        }
    }

    /// <summary>A number, or a number in quotes. Anything else is NaN.</summary>
    internal static double Number(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number when value.TryGetDouble(out var number) => number,
        JsonValueKind.String when double.TryParse(value.GetString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) => number,
        _ => double.NaN,
    };

    private static JsonDocument Open(string text)
    {
        try
        {
            return JsonDocument.Parse(text, Lenient);
        }
        catch (JsonException)
        {
            try
            {
                return JsonDocument.Parse(BareNotANumber().Replace(text, "$1null"), Lenient);
            }
            catch (JsonException error)
            {
                throw new BadInputException(
                    $"The message is not JSON, or nests deeper than {MaxDepth} levels (line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}).");
            }
        }
    }

    // What printf and Arduino's print write for a float that is no number.
    [GeneratedRegex(@"([:\[,]\s*)[-+]?(?:nan|infinity|inf|ovf)\b", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex BareNotANumber();

    private static Delivery Read(JsonElement root, DeviceMessage message)
    {
        if (root.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array))
        {
            throw new BadInputException("The message is not a JSON object.");
        }

        var batch = root.ValueKind == JsonValueKind.Array ? root : Find(root, "readings");
        List<JsonElement> rows = [root, .. batch.ValueKind == JsonValueKind.Array ? batch.EnumerateArray() : Enumerable.Repeat(batch, 1)];
        rows.RemoveAll(row => row.ValueKind != JsonValueKind.Object);
        var sharedTime = DeviceClock.Read(Find(root, "t"));
        var sharedUnits = ReadUnits(root);
        var times = DeviceClock.Correct(rows.ConvertAll(row => DeviceClock.Read(Find(row, "t")) ?? sharedTime), message.ReceivedAt.ToUnixTimeMilliseconds());

        List<SentValue> values = [];
        List<SentPulse> pulses = [];
        List<SentBeats> beats = [];
        foreach (var (row, (timeMs, replaced)) in rows.Zip(times))
        {
            var units = row.Equals(root) ? null : ReadUnits(row);
            foreach (var property in row.EnumerateObject())
            {
                switch (property.Name.Trim().ToLowerInvariant())
                {
                    case "t" or "id" or "units" or "readings" or "cuffhr":
                        break;
                    case "ppg" or "beatintervalsms" when property.Value.ValueKind == JsonValueKind.Null:
                        break;
                    case "ppg":
                        var cuffHr = Number(Find(row, "cuffHr"));
                        pulses.Add(new SentPulse(
                            timeMs, Number(Find(property.Value, "rateHz")), Numbers(Find(property.Value, "samples")), double.IsFinite(cuffHr) ? cuffHr : null));
                        break;
                    case "beatintervalsms":
                        beats.Add(new SentBeats(timeMs, Numbers(property.Value)));
                        break;
                    case var key:
                        var unit = units?.GetValueOrDefault(key) ?? sharedUnits?.GetValueOrDefault(key);
                        var flags = replaced ? ReadingFlags.ClockReplaced : ReadingFlags.None;
                        var word = property.Value.ValueKind == JsonValueKind.String ? Extremes.FromWord(key, property.Value.GetString()!) : null;
                        values.Add(new SentValue(timeMs, key, word ?? Number(property.Value), word is null ? unit : Sensors.Find(key)!.Unit, flags));
                        break;
                }
            }
        }

        if (values.Count > MaxValues || pulses.Count > MaxPulses)
        {
            throw new BadInputException($"The message holds over {MaxValues} values or {MaxPulses} waveforms. Send fewer in each.");
        }

        var id = RawText(Find(root, "id"));
        var time = rows.Select(row => RawText(Find(row, "t"))).LastOrDefault(text => text is not null);
        var count = id is null && time is null ? null : ShortHash($"{id} {time} {RawText(Find(root, "uptime"))}");

        // A batch may have its battery level, or any other note, beside its readings and with no time.
        var timed = values.Exists(value => value.Flags == ReadingFlags.None) ? values.FindAll(value => Sensors.Find(value.Key) is not null) : values;
        var clockReplaced = timed.Exists(value => value.Flags != ReadingFlags.None) || (pulses.Count + beats.Count > 0 && times.Any(time => time.Replaced));
        return new Delivery(message.ReceivedAt, values)
        {
            Pulses = pulses,
            Beats = beats,
            Source = message.DeviceId,
            Identity = new MessageIdentity(id is null ? null : ShortHash(id), count, StoredJson.Hash(message.Body), clockReplaced),
        };
    }

    private static string? RawText(JsonElement value) => value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? value.GetRawText() : null;

    private static string ShortHash(string text) => StoredJson.Hash(text)[..12];

    private static Dictionary<string, string>? ReadUnits(JsonElement row)
    {
        if (Find(row, "units") is not { ValueKind: JsonValueKind.Object } listed)
        {
            return null;
        }

        var units = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var unit in listed.EnumerateObject().Where(unit => unit.Value.ValueKind == JsonValueKind.String && !unit.Value.ValueEquals("")))
        {
            units[unit.Name] = unit.Value.GetString()!;
        }

        return units;
    }

    private static double[] Numbers(JsonElement list) => list.ValueKind == JsonValueKind.Array ? [.. list.EnumerateArray().Select(Number)] : [];

    private static JsonElement Find(JsonElement row, string name) => row.ValueKind == JsonValueKind.Object
        ? row.EnumerateObject().FirstOrDefault(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value
        : default;
}
