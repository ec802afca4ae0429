using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Clinical;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Patients;
using static Raspro.Web.Portal.Plans.PlanBox;

namespace Raspro.Web.Portal.Plans;

/// <summary>
/// A plan as boxes, and typed boxes as a plan. Only a box whose text was changed touches the plan,
/// so fields that have no box, and limits that are shown rounded in another unit, stay as they are.
/// </summary>
/// <param name="plan">The draft.</param>
/// <param name="otherUnits">The sensors that are shown in their other unit.</param>
internal sealed class PlanForm(CarePlan plan, IReadOnlyCollection<string> otherUnits)
{
    // An empty box at night means the day's edges, so having none needs a word.
    private const string NoEdges = "none";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public IEnumerable<(string Heading, PlanBox[] Boxes)> Settings =>
    [
        ("Who is told",
        [
            Word("alerts.textFrom", "Text a physician at once for", plan.Alerts.TextFrom.ToString().ToLowerInvariant()) with
            {
                Options = [("warning", "Every alert"), ("urgent", "Urgent and critical"), ("critical", "Critical only")],
            },
            Flag("alerts.confirmSpotChecks", "Ask to repeat a mild spot check", plan.Alerts.ConfirmSpotChecks),
            Flag("news2.alerts", "Alert on a lasting NEWS2 of 5 or more", plan.News2.Alerts),
            Flag("movement", "Steps can explain a fast pulse", plan.MovementExplainsPulse),
        ]),
        ("The patient's day, on their own clock",
        [
            Clock("night.from", "Night from", plan.Night.From),
            Clock("night.until", "Night until", plan.Night.Until),
            Clock("monitoring.offHours.from", "Devices are off from", plan.Monitoring.OffHours?.From),
            Clock("monitoring.offHours.until", "Devices are off until", plan.Monitoring.OffHours?.Until),
        ]),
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

    // Only the JSON tells a limit that the plan states from one that it takes from the day or from a milder symbol.
    private JsonNode Stated => field ??= JsonNode.Parse(plan.Json)!;

    public static string? OtherUnit(string sensor) => sensor switch { Sensors.Glucose => "mmol/L", Sensors.Temperature => "°F", _ => null };

    public static string Indent(CarePlan plan) => JsonNode.Parse(plan.Json)!.ToJsonString(Indented);

    public string UnitOf(SensorPlan sensor) => (otherUnits.Contains(sensor.Key) ? OtherUnit(sensor.Key) : null) ?? sensor.Definition.Unit;

    public PlanBox[] BoxesOf(SensorPlan sensor) => [.. LimitBoxesOf(sensor), .. FurtherBoxesOf(sensor)];

    /// <summary>The limits by day. Every sensor has the same six.</summary>
    public PlanBox[] LimitBoxesOf(SensorPlan sensor) =>
    [
        Edges(sensor, ["below"], "Low edges", sensor.Below),
        Edges(sensor, ["above"], "High edges", sensor.Above),
        Limit(sensor, ["critical", "below"], "Critical under", sensor.Critical?.Below),
        Limit(sensor, ["critical", "above"], "Critical over", sensor.Critical?.Above),
        new(["sensors", sensor.Key, "critical", "forSeconds"], "For seconds", Show(sensor.Critical?.ForSeconds), ReadNumber),
        Minutes(["sensors", sensor.Key, "interventionMinutes"], "Minutes to act", sensor.InterventionMinutes),
    ];

    /// <summary>Durations, night limits and trends. A rare field has a box where it is usual or set, so none is hidden.</summary>
    public IEnumerable<PlanBox> FurtherBoxesOf(SensorPlan sensor)
    {
        var stated = Stated["sensors"]![sensor.Key]!;
        var durations = sensor.Durations.Where(pair => stated["forMinutes"]?[Symbol.Of(pair.Key)] is not null)
            .Select(pair => KeyValuePair.Create(pair.Key, pair.Value / 60_000.0));
        yield return Minutes(["sensors", sensor.Key, "forMinutes"], "Minutes that each symbol must last", durations) with
        {
            Placeholder = $"{Show(sensor.SymbolMs / 60_000.0)} for every symbol",
        };

        var night = stated["night"];
        yield return NightEdges(sensor, "below", "Low at night", night?["below"] is null ? null : sensor.Night!.Below);
        yield return NightEdges(sensor, "above", "High at night", night?["above"] is null ? null : sensor.Night!.Above);
        if (night?["critical"] is { } critical)
        {
            var low = critical["below"] is null ? null : sensor.Night!.Critical!.Below;
            var high = critical["above"] is null ? null : sensor.Night!.Critical!.Above;
            yield return Limit(sensor, ["night", "critical", "below"], "At night, critical under", low);
            yield return Limit(sensor, ["night", "critical", "above"], "At night, critical over", high);
            var seconds = critical["forSeconds"]?.ToString() ?? "";
            yield return new(["sensors", sensor.Key, "night", "critical", "forSeconds"], "At night, for seconds", seconds, ReadNumber);
        }

        if (sensor.Key is Sensors.Systolic or Sensors.Diastolic || sensor.WeekMeanAbove is not null)
        {
            yield return Limit(sensor, ["weekMeanAbove"], "Warn at a week's mean of", sensor.WeekMeanAbove);
        }

        if (sensor.Key == Sensors.Weight || sensor.Gains.Count > 0)
        {
            yield return Gains(["sensors", sensor.Key, "gain"], sensor.Gains);
        }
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
            RemoveIfBare(sensor, "critical", "below", "above");
            RemoveIfBare(sensor!["night"], "critical", "below", "above");
            RemoveIfBare(sensor, "night", "below", "above", "critical");
        }

        RemoveIfBare(draft["monitoring"], "offHours", "from", "until");
        return Roster.ReadPlan(draft.ToJsonString());
    }

    // Emptying all the boxes of a group removes the group.
    private static void RemoveIfBare(JsonNode? owner, string name, params string[] parts)
    {
        if (owner?[name] is JsonObject group && parts.All(part => group[part] is null))
        {
            owner.AsObject().Remove(name);
        }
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

    private static IEnumerable<double> LimitsOf(SensorPlan sensor)
    {
        double?[] single = [sensor.Critical?.Below, sensor.Critical?.Above, sensor.WeekMeanAbove];
        return [.. sensor.Below, .. sensor.Above, .. single.OfType<double>(), .. sensor.Night is { } night ? LimitsOf(night) : []];
    }

    private PlanBox Limit(SensorPlan sensor, string[] path, string label, double? limit) =>
        new(["sensors", sensor.Key, .. path], label, limit is { } value ? InUnit(sensor, value) : "", text => ReadLimit(sensor, text));

    private PlanBox Edges(SensorPlan sensor, string[] path, string label, double[] edges) => new(
        ["sensors", sensor.Key, .. path],
        label,
        string.Join(", ", edges.Select(edge => InUnit(sensor, edge))),
        text => new JsonArray([.. Split(text).Select(edge => ReadLimit(sensor, edge))]));

    /// <summary>Null edges are those of the day.</summary>
    private PlanBox NightEdges(SensorPlan sensor, string side, string label, double[]? edges)
    {
        var box = Edges(sensor, ["night", side], label, edges ?? []);
        return box with
        {
            Text = edges is [] ? NoEdges : box.Text,
            Placeholder = "as by day",
            Read = text => text.Trim().ToLowerInvariant() switch
            {
                "" => null,
                NoEdges => new JsonArray(),
                _ => box.Read(text),
            },
        };
    }

    private string InUnit(SensorPlan sensor, double limit)
    {
        if (UnitOf(sensor) == sensor.Definition.Unit)
        {
            return Show(limit);
        }

        return Show(Math.Round(sensor.Key == Sensors.Glucose ? limit / Units.GlucoseMgPerMmol : (limit * 1.8) + 32, 2));
    }

    private JsonNode? ReadLimit(SensorPlan sensor, string text)
    {
        // A limit that is typed as it was shown keeps its exact value.
        if (LimitsOf(sensor).Where(limit => InUnit(sensor, limit) == text.Trim()).ToList() is [var kept, ..])
        {
            return kept;
        }

        if (ReadNumber(text) is not { } typed)
        {
            return null;
        }

        return Units.TryConvert(sensor.Definition, UnitOf(sensor), (double)typed, out var converted) ? converted : typed;
    }
}
