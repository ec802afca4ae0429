using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Raspro.Clinical.Plans;

/// <summary>The fields that a plan may have. Reads one as a person typed it into JSON with canonical names.</summary>
internal static class PlanShape
{
    // Keyed by path, with * for a name of the user's choice or a list item.
    private static readonly Dictionary<string, string[]> Fields = new()
    {
        [""] =
        [
            "preset", "description", "source", "windowMinutes", "risk", "windowMinutesByRisk", "kp",
            "sensors", "safetyLimits", "night", "movement", "alerts", "patterns", "monitoring", "models", "news2",
        ],
        ["windowMinutesByRisk"] = ["low", "medium", "high"],
        ["sensors.*"] =
        [
            "below", "above", "abnormalFrom", "interventionMinutes", "forMinutes", "critical", "night", "weekMeanAbove", "gain",
            "unit", "label", "valid",
        ],
        ["sensors.*.night"] = ["below", "above", "critical"],
        ["sensors.*.night.critical"] = ["below", "above", "forSeconds"],
        ["sensors.*.gain.*"] = ["by", "days", "level"],
        ["night"] = ["from", "until"],
        ["sensors.*.critical"] = ["below", "above", "forSeconds"],
        ["alerts"] =
        [
            "warningAmi", "urgentAmi", "persistence", "clearAfterWindows", "escalateAfterMinutes", "remindAfterMinutes",
            "textFrom", "confirmSpotChecks",
        ],
        ["alerts.escalateAfterMinutes"] = ["warning", "urgent", "critical"],
        ["alerts.remindAfterMinutes"] = ["warning", "urgent", "critical"],
        ["patterns.*"] = ["name", "when", "level"],
        ["monitoring"] =
        [
            "expectedMinutes", "graceMinutes", "sensorFaultMinutes", "samplingSeconds",
            "offHours", "withoutDevice", "patientAfterMinutes", "physicianAfterMinutes",
        ],
        ["monitoring.offHours"] = ["from", "until"],
        ["models"] = ["anomaly", "forecast", "cuffRequests"],
        ["news2"] = ["enabled", "spo2Scale", "onOxygen", "alerts", "forMinutes"],
        ["news2.forMinutes"] = ["urgent", "critical"],
    };

    public static JsonObject Read(string text)
    {
        try
        {
            var options = new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = 8 };
            using var document = JsonDocument.Parse(text.TrimStart('\uFEFF'), options);
            return Canonical(document.RootElement, "", "") as JsonObject
                ?? throw new BadInputException("A plan is a JSON object, such as {\"preset\": \"general\"}.");
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                $"The plan is not valid JSON at line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}. "
                    + "Check the quotes, commas and brackets there.");
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new BadInputException("The plan holds text that is not valid Unicode. Save it as UTF-8.");
        }
    }

    public static string Join(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    private static JsonNode? Canonical(JsonElement element, string shape, string path) => element.ValueKind switch
    {
        JsonValueKind.Object => CanonicalObject(element, shape, path),
        JsonValueKind.Array => new JsonArray(
            [.. element.EnumerateArray().Select((item, i) => Canonical(item, Join(shape, "*"), string.Create(CultureInfo.InvariantCulture, $"{path}[{i}]")))]),
        JsonValueKind.String => JsonValue.Create(element.GetString()),
        _ => JsonValue.Create(element.Clone()),
    };

    private static JsonObject CanonicalObject(JsonElement element, string shape, string path)
    {
        var known = Fields.GetValueOrDefault(shape);
        var result = new JsonObject();
        foreach (var property in element.EnumerateObject())
        {
            var typed = property.Name.Trim();
            var name = known is null
                ? shape is "sensors.*.interventionMinutes" or "sensors.*.forMinutes" ? typed.ToUpperInvariant() : typed.ToLowerInvariant()
                : known.FirstOrDefault(field => field.Equals(typed, StringComparison.OrdinalIgnoreCase))
                    ?? throw new BadInputException($"A plan has no such field. {Spelling.Suggest(typed, known)}", Join(path, typed));
            if (!result.TryAdd(name, Canonical(property.Value, Join(shape, known is null ? "*" : name), Join(path, name))))
            {
                throw new BadInputException("This field is given twice. Keep one.", Join(path, name));
            }
        }

        return result;
    }
}
