using System.Globalization;
using System.Text.Json.Nodes;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using static System.FormattableString;

namespace Raspro.Clinical.Plans;

/// <summary>Reads and checks one sensor of a plan.</summary>
internal static class SensorPlanReader
{
    private const double Huge = 1e12;
    private static readonly double[] UsualMinutes = [120, 30, 10, 5];

    // Telemetry and files use these names for other things.
    private static readonly string[] Reserved = ["t", "time", "id", "units", "readings", "ppg", "cuffhr", "beatintervalsms"];

    /// <summary>Checks what the user typed, and converts its limits to the sensor's own unit, before it is merged with a preset.</summary>
    public static void Prepare(string key, PlanField field, JsonNode? inherited)
    {
        CheckTypedMinutes(field, mustBeWhole: inherited is null);

        // Beside a preset that watches the built-in sensor, a unit alone is that of the limits typed.
        var inheritsBuiltIn = inherited is not null && !field["valid"].Exists;
        if (Sensors.Find(key) is not { } sensor || (Redefines(key, field) && !inheritsBuiltIn))
        {
            return;
        }

        var unit = field["unit"].Text();
        if (unit is not null && !Units.TryConvert(sensor, unit, 0, out _))
        {
            throw field["unit"].Error($"'{unit}' cannot be converted to {sensor.Unit}.");
        }

        field.Node!.AsObject().Remove("unit");
        foreach (var limit in LimitsIn(field).Concat(LimitsIn(field["night"])).Append(field["weekMeanAbove"]))
        {
            limit.Node?.ReplaceWith(Convert(limit, sensor, unit));
        }
    }

    public static SensorPlan Read(string key, PlanField field, long symbolMs)
    {
        var sensor = Define(key, field);
        var day = ReadLimits(sensor, field, field) with
        {
            SymbolMs = symbolMs,
            Durations = ReadDurations(field["forMinutes"]),
            WeekMeanAbove = ReadLimit(field["weekMeanAbove"], sensor),
            Gains = field["gain"].Items().ConvertAll(ReadGain),
        };
        if (field["night"].Members().Count == 0)
        {
            return day;
        }

        var night = ReadLimits(sensor, field, field["night"]);
        return day with { Night = day with { Below = night.Below, Above = night.Above, Critical = night.Critical, InterventionMinutes = night.InterventionMinutes } };
    }

    // Each kind of limit comes from the override where that has it, and else from the sensor.
    private static SensorPlan ReadLimits(SensorDefinition sensor, PlanField field, PlanField overrides)
    {
        PlanField Field(string name) => overrides[name].Exists ? overrides[name] : field[name];
        var below = ReadEdges(Field("below"), sensor, -1);
        var above = ReadEdges(Field("above"), sensor, 1);
        if (below.Length > 0 && above.Length > 0 && below[0] > above[0])
        {
            throw Field("below").Error(Invariant($"The first edge, {below[0]}, is over the first 'above' edge, {above[0]}, so no value would be normal."));
        }

        var abnormalFrom = field["abnormalFrom"].Whole(1, Symbol.MaxSteps + 1) ?? 1;
        var minutes = AbnormalLevels(below.Length, above.Length, abnormalFrom).ToDictionary(
            level => level,
            level => field["interventionMinutes"][Symbol.Of(level)].Number(0.01, 1e6) ?? UsualMinutes[Math.Min(Math.Abs(level), UsualMinutes.Length) - 1]);
        var critical = ReadCritical(Field("critical"), sensor);
        if (critical is not null && ReadCritical(field["critical"], sensor) is { } usual)
        {
            var seconds = Field("critical")["forSeconds"].Exists ? critical.ForSeconds : usual.ForSeconds;
            critical = new CriticalLimit(critical.Below ?? usual.Below, critical.Above ?? usual.Above, seconds);
        }

        return new SensorPlan(sensor, below, above, abnormalFrom, minutes, critical);
    }

    // A symbol with no duration of its own, or a longer one, takes that of the milder symbol before it.
    private static Dictionary<int, long> ReadDurations(PlanField field)
    {
        Dictionary<int, long> durations = [];
        foreach (var (name, minutes) in field.Members())
        {
            var level = Symbol.TryParse(name, out var parsed) && parsed != 0 ? parsed : throw minutes.Error("Expected a symbol such as A+ or A--.");
            durations[level] = (long)Math.Round(minutes.Number(0, 7 * 1440)!.Value * 60_000);
        }

        foreach (var level in Enumerable.Range(2, Symbol.MaxSteps - 1).SelectMany(depth => (int[])[depth, -depth]))
        {
            if (durations.TryGetValue(level - Math.Sign(level), out var milderMs))
            {
                durations[level] = Math.Min(milderMs, durations.GetValueOrDefault(level, milderMs));
            }
        }

        return durations;
    }

    private static Gain ReadGain(PlanField gain) => new(
        gain["by"].Number(0.001, Huge) ?? throw gain["by"].Error("Give the rise, in the sensor's own unit."),
        gain["days"].Whole(1, 30) ?? throw gain["days"].Error("Give the number of days, from 1 to 30."),
        gain["level"].Level() ?? Alerts.AlertLevel.Warning);

    private static IEnumerable<PlanField> LimitsIn(PlanField field) =>
        [.. field["below"].Items(), .. field["above"].Items(), field["critical"]["below"], field["critical"]["above"]];

    private static bool Redefines(string key, PlanField field) =>
        Sensors.MayBeRedefined(key) && (field["valid"].Exists || field["unit"].Exists);

    private static IEnumerable<int> AbnormalLevels(int below, int above, int abnormalFrom) =>
        Enumerable.Range(-below, below + above + 1).Where(level => Math.Abs(level) >= abnormalFrom);

    private static void CheckTypedMinutes(PlanField sensor, bool mustBeWhole)
    {
        var field = sensor["interventionMinutes"];
        var typed = new Dictionary<int, double>();
        foreach (var (name, minutes) in field.Members())
        {
            var level =
                Symbol.TryParse(name, out var parsed) && Symbol.Of(parsed) == name ? parsed : throw minutes.Error("Expected a symbol such as A+ or A--.");
            typed[level] = minutes.Number(0.01, 1e6)!.Value;
        }

        foreach (var (level, minutes) in typed)
        {
            if (level != 0 && typed.TryGetValue(level + Math.Sign(level), out var worse) && worse > minutes)
            {
                throw field[Symbol.Of(level + Math.Sign(level))].Error($"A more severe symbol cannot leave more time than {Symbol.Of(level)}.");
            }
        }

        var (below, above) = (sensor["below"].Items().Count, sensor["above"].Items().Count);
        if (mustBeWhole && field.Exists && Math.Max(below, above) <= Symbol.MaxSteps)
        {
            var abnormalFrom = sensor["abnormalFrom"].Whole(1, Symbol.MaxSteps + 1) ?? 1;
            var missing = AbnormalLevels(below, above, abnormalFrom).Where(level => !typed.ContainsKey(level)).Select(level => Symbol.Of(level)).ToList();
            if (missing.Count > 0)
            {
                throw field.Error($"Give the minutes for {string.Join(" and ", missing)} too, or leave the field out for 120, 30 and 10.");
            }
        }
    }

    // A limit is a number, or text with its own unit, such as "3.9 mmol/L".
    private static double Convert(PlanField limit, SensorDefinition sensor, string? unit)
    {
        var text = limit.Node is JsonValue ? limit.Node.ToString().Trim() : "";
        var digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c is '.' or '-' or '+').Count();
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
        {
            digits = text.Length;
        }
        else if (!double.TryParse(text.AsSpan(0, digits), NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            throw limit.Error("Expected a number, with a point for decimals.");
        }

        unit = digits < text.Length ? text[digits..].Trim() : unit;
        if (unit is null && Units.IsAmbiguous(sensor.Key, value))
        {
            throw limit.Error(Invariant($"{value} could be mmol/L or mg/dL. Add \"unit\": \"mmol/L\" or \"mg/dL\" to the sensor."));
        }

        if (unit is not null && !Units.TryConvert(sensor, unit, value, out value))
        {
            throw limit.Error($"'{unit}' cannot be converted to {sensor.Unit}. Write decimals with a point.");
        }

        if (sensor.Key == Sensors.Glucose && Units.IsAmbiguous(sensor.Key, value))
        {
            // The stored plan must say that this low limit really is in mg/dL.
            var owner = limit.Node!.Parent!;
            while (owner.Parent!.Parent!.Parent is not null)
            {
                owner = owner.Parent;
            }

            owner["unit"] = sensor.Unit;
        }

        return double.IsFinite(value) ? value : throw limit.Error("Expected a number, with a point for decimals.");
    }

    private static SensorDefinition Define(string key, PlanField field)
    {
        var valid = field["valid"].Items().ConvertAll(end => end.Number(-Huge, Huge) ?? throw end.Error("Expected a number."));
        if (Sensors.Find(key) is { } known && !Redefines(key, field))
        {
            if (key == Sensors.Steps)
            {
                throw field.Error("Steps are context for the vitals, and are read without being listed. Leave them out.");
            }

            return field["valid"].Exists || field["label"].Exists ? throw field.Error("A built-in sensor keeps its own label and valid range.") : known;
        }

        if (!Ids.IsValid(key) || Reserved.Contains(key))
        {
            throw field.Error($"This cannot be a sensor's key. {Ids.Rule}");
        }

        if (!field["valid"].Exists && !field["unit"].Exists)
        {
            var suggestion = Spelling.Suggest(key, [.. Sensors.All.Select(sensor => sensor.Key)]);
            throw field.Error($"There is no such sensor. {suggestion} To define a new one, give its \"unit\" and \"valid\": [min, max].");
        }

        if (field["valid"].Exists && (valid.Count != 2 || valid[0] >= valid[1]))
        {
            throw field["valid"].Error("Expected [min, max].");
        }

        return new SensorDefinition(
            key, field["label"].Text() ?? key, field["unit"].Text() ?? "", valid.Count > 0 ? valid[0] : -Huge, valid.Count > 0 ? valid[1] : Huge);
    }

    private static double[] ReadEdges(PlanField field, SensorDefinition sensor, int direction)
    {
        double[] edges = [.. field.Items().Select(edge => ReadLimit(edge, sensor) ?? throw edge.Error("Expected a number."))];
        if (edges.Length > Symbol.MaxSteps)
        {
            throw field.Error($"Give at most {Symbol.MaxSteps} edges.");
        }

        return edges.Zip(edges.Skip(1)).All(pair => (pair.Second - pair.First) * direction > 0)
            ? edges
            : throw field.Error($"List the edges from normal outward, each {(direction < 0 ? "lower" : "higher")} than the one before.");
    }

    private static double? ReadLimit(PlanField field, SensorDefinition sensor) => field.Number(-Huge, Huge) is not { } value ? null
        : sensor.IsValid(value) ? value
        : throw field.Error(
            Invariant($"{value} is outside the valid range, {sensor.Min} to {sensor.Max} {sensor.Unit}. For another unit, add \"unit\" to the sensor."));

    private static CriticalLimit? ReadCritical(PlanField field, SensorDefinition sensor)
    {
        if (!field.Exists)
        {
            return null;
        }

        var limit = new CriticalLimit(ReadLimit(field["below"], sensor), ReadLimit(field["above"], sensor), field["forSeconds"].Number(0, 86_400) ?? 0);
        return limit is { Below: null, Above: null } ? throw field.Error("Give 'below', 'above' or both.")
            : limit.Below >= limit.Above ? throw field["below"].Error("It must be under 'above'.")
            : limit;
    }
}
