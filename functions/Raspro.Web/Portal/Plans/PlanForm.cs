using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Clinical;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Patients;

namespace Raspro.Web.Portal.Plans;

/// <summary>One box of the editor. <c>Path</c> is the plan's field, and <c>Read</c> turns what is typed into its JSON; null removes the field.</summary>
internal sealed record PlanBox(string[] Path, string Label, string Text, Func<string, JsonNode?> Read)
{
    /// <summary>As a refusal names it, so that the reason shows at the box.</summary>
    public string Name => $"plan.{string.Join('.', Path)}";

    public (string, string)[]? Options { get; init; }
}

/// <summary>
/// A plan as boxes, and typed boxes as a plan. Only a box whose text was changed touches the plan,
/// so fields that have no box, and limits that are shown rounded in another unit, stay as they are.
/// </summary>
/// <param name="plan">The draft.</param>
/// <param name="otherUnits">The sensors that are shown in their other unit.</param>
internal sealed class PlanForm(CarePlan plan, IReadOnlyCollection<string> otherUnits)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public IEnumerable<(string Heading, PlanBox[] Boxes)> Settings =>
    [
        ("Windows and alerts",
        [
            Number("windowMinutes", "Window, minutes", plan.WindowMinutes), Number("kp", "Patient constant Kp", plan.Kp),
            Number("alerts.warningAmi", "Warning from AMI", plan.Alerts.WarningAmi), Number("alerts.urgentAmi", "Urgent from AMI", plan.Alerts.UrgentAmi),
            Number("alerts.persistence", "Abnormal share, 0 to 1", plan.Alerts.Persistence),
            Number("alerts.clearAfterWindows", "Normal windows to clear", plan.Alerts.ClearAfterWindows),
        ]),
        ("Minutes to answer before the next person is texted",
        [
            Number("alerts.escalateAfterMinutes.warning", "Warning", plan.Alerts.EscalateAfter.Warning),
            Number("alerts.escalateAfterMinutes.urgent", "Urgent", plan.Alerts.EscalateAfter.Urgent),
            Number("alerts.escalateAfterMinutes.critical", "Critical", plan.Alerts.EscalateAfter.Critical),
        ]),
        ("Monitoring and models",
        [
            Number("monitoring.expectedMinutes", "Minutes per reading", plan.Monitoring.ExpectedMinutes),
            Number("monitoring.graceMinutes", "Minutes of grace", plan.Monitoring.GraceMinutes),
            Flag("safetyLimits", "Emergency limits on other sensors", plan.HasSafetyLimits),
            Flag("models.anomaly", "Anomaly alerts", plan.Models.Anomaly), Flag("models.forecast", "Hypotension forecast", plan.Models.Forecast),
            Flag("models.cuffRequests", "Ask for a cuff reading on estimated pressure (experimental)", plan.Models.CuffRequests),
            Number("news2.spo2Scale", "NEWS2 SpO2 scale", plan.News2.Spo2Scale) with { Options = [("1", "1"), ("2", "2 (hypercapnic)")] },
            Flag("news2.onOxygen", "On oxygen", plan.News2.OnOxygen) with { Options = Shell.Choices.YesOrNo },
        ]),
    ];

    public static string? OtherUnit(string sensor) => sensor switch { Sensors.Glucose => "mmol/L", Sensors.Temperature => "°F", _ => null };

    public static string Indent(CarePlan plan) => JsonNode.Parse(plan.Json)!.ToJsonString(Indented);

    public string UnitOf(SensorPlan sensor) => (otherUnits.Contains(sensor.Key) ? OtherUnit(sensor.Key) : null) ?? sensor.Definition.Unit;

    public PlanBox[] BoxesOf(SensorPlan sensor)
    {
        var unit = UnitOf(sensor);
        double[] limits = [.. sensor.Below, .. sensor.Above, .. new[] { sensor.Critical?.Below, sensor.Critical?.Above }.OfType<double>()];
        var minutes = string.Join(", ", sensor.InterventionMinutes.OrderBy(pair => pair.Key > 0).ThenBy(pair => Math.Abs(pair.Key))
            .Select(pair => $"{Symbol.Of(pair.Key)} {Show(pair.Value)}"));
        return
        [
            new(["sensors", sensor.Key, "below"], "Low edges", string.Join(", ", sensor.Below.Select(InUnit)), Edges),
            new(["sensors", sensor.Key, "above"], "High edges", string.Join(", ", sensor.Above.Select(InUnit)), Edges),
            new(["sensors", sensor.Key, "critical", "below"], "Critical under", sensor.Critical?.Below is { } low ? InUnit(low) : "", Limit),
            new(["sensors", sensor.Key, "critical", "above"], "Critical over", sensor.Critical?.Above is { } high ? InUnit(high) : "", Limit),
            new(["sensors", sensor.Key, "critical", "forSeconds"], "For seconds", Show(sensor.Critical?.ForSeconds), ReadNumber),
            new(["sensors", sensor.Key, "interventionMinutes"], "Minutes to act", minutes, ReadMinutes),
        ];

        string InUnit(double limit) =>
            Show(unit == sensor.Definition.Unit ? limit : Math.Round(sensor.Key == Sensors.Glucose ? limit / Units.GlucoseMgPerMmol : (limit * 1.8) + 32, 2));

        JsonNode? Limit(string text) => limits.Where(limit => InUnit(limit) == text.Trim()).Select(limit => (double?)limit).FirstOrDefault() is { } kept ? kept
            : ReadNumber(text) is not { } typed ? null
            : Units.TryConvert(sensor.Definition, unit, (double)typed, out var converted) ? converted
            : typed;

        JsonNode Edges(string text) => new JsonArray([.. Split(text).Select(Limit)]);
    }

    /// <summary>The plan with what was typed.</summary>
    /// <param name="typed">A box's text by its name, or null for one that was not sent.</param>
    /// <param name="change">Runs on the JSON before it is checked.</param>
    public CarePlan Apply(Func<string, string?> typed, Action<JsonObject>? change = null)
    {
        var draft = JsonNode.Parse(plan.Json)!.AsObject();
        foreach (var box in Settings.SelectMany(group => group.Boxes).Concat(plan.Sensors.Values.SelectMany(BoxesOf)))
        {
            if (typed(box.Name) is { } text && text != box.Text)
            {
                var owner = box.Path[..^1].Aggregate(draft, (parent, name) => (parent[name] ??= new JsonObject()).AsObject());
                owner.Remove(box.Path[^1]);
                if (Read(box, text) is { } value)
                {
                    owner[box.Path[^1]] = value;
                }
            }
        }

        var sensors = draft["sensors"]!.AsObject();
        change?.Invoke(sensors);
        foreach (var (_, sensor) in sensors)
        {
            if (sensor!["critical"] is JsonObject critical && critical["below"] is null && critical["above"] is null)
            {
                sensor.AsObject().Remove("critical");
            }
        }

        return Roster.ReadPlan(draft.ToJsonString());
    }

    private static JsonNode? Read(PlanBox box, string text)
    {
        try
        {
            return box.Read(text);
        }
        catch (FormatException error)
        {
            throw new BadInputException(error.Message, box.Name);
        }
    }

    private static PlanBox Number(string path, string label, double value) => new(path.Split('.'), label, Show(value), ReadNumber);

    private static PlanBox Flag(string path, string label, bool? value) =>
        new(path.Split('.'), label, Shell.Choices.Of(value), text => text == "" ? null : JsonValue.Create(text == "yes"))
        {
            Options = [("yes", "On"), ("no", "Off")],
        };

    private static string Show(double? value) => value?.ToString("0.####", CultureInfo.InvariantCulture) ?? "";

    private static string[] Split(string text) => text.Split([',', ';', ':', ' '], StringSplitOptions.RemoveEmptyEntries);

    private static JsonNode? ReadNumber(string text) => text == "" ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value) ? value
        : throw new FormatException("Give numbers only, with a point for decimals.");

    private static JsonObject? ReadMinutes(string text)
    {
        JsonObject minutes = [];
        foreach (var pair in Split(text).Chunk(2))
        {
            var symbol = pair.Length == 2 && Symbol.TryParse(pair[0], out var level)
                ? Symbol.Of(level)
                : throw new FormatException("Give each symbol with its minutes, such as A- 120, A-- 30.");
            minutes[symbol] = ReadNumber(pair[1]);
        }

        return minutes.Count == 0 ? null : minutes;
    }
}
