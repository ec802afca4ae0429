using System.Globalization;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts;

/// <summary>
/// Decides whether a window alerts. The consensus abnormality motif cannot do that alone: one stray sample creates it,
/// and a mild sample can hide severe ones. So a sensor counts only when enough of its readings are abnormal,
/// and it then weighs as its median reading does. A worse reading can lower neither.
/// </summary>
public static class AlertRule
{
    // Shares and indexes are compared with limits that were typed as decimals.
    private const double Tolerance = 1e-9;

    public static Finding? Judge(Window window, CarePlan plan)
    {
        List<Sustained> counting = [];
        foreach (var (key, summary) in window.Sensors)
        {
            if (summary.Abnormal is not null && plan.Sensors.TryGetValue(key, out var sensor) && Weigh(summary, sensor, plan) is { } sustained)
            {
                counting.Add(sustained);
            }
        }

        if (counting.Count == 0 && plan.Patterns.Count == 0)
        {
            return null;
        }

        var ami = counting.Sum(sustained => sustained.Weight);
        AlertLevel? level = counting.Count == 0 ? null
            : ami >= plan.Alerts.UrgentAmi - Tolerance ? AlertLevel.Urgent
            : ami >= plan.Alerts.WarningAmi - Tolerance ? AlertLevel.Warning
            : null;
        List<Problem> problems = [];
        foreach (var pattern in plan.Patterns.Where(pattern => Matches(pattern, window, counting)).OrderByDescending(pattern => pattern.Level))
        {
            level = level > pattern.Level ? level : pattern.Level;
            problems.Add(new Problem($"pattern:{pattern.Name}", [.. pattern.When.Select(term => term.Sensor)], pattern.Name));
        }

        if (level is null)
        {
            return null;
        }

        problems.AddRange(counting.OrderByDescending(sustained => sustained.Weight).Select(sustained => Describe(sustained, window)));
        return new Finding(level.Value, problems, ami, counting.Count == 0 ? null : counting.Min(sustained => sustained.Minutes));
    }

    /// <summary>A value as a physician would write it.</summary>
    public static string Format(double value) => value.ToString(Math.Abs(value) < 10 ? "0.##" : "0.#", CultureInfo.InvariantCulture);

    /// <summary>A critical limit's finding, which does not wait for the window.</summary>
    public static Finding Breach(SensorPlan sensor, double value, double kp)
    {
        var level = sensor.Level(value);
        var text = $"{sensor.Definition.Label} {Format(value)}" + (level == 0 ? "" : $" {Symbol.Of(level)}");
        var problem = new Problem(Problem.KeyOf(sensor.Key, sensor.Critical!.Direction(value)), [sensor.Key], text);
        return new Finding(AlertLevel.Critical, [problem], sensor.IsAbnormal(level) ? sensor.Weight(level, kp) : null, 0);
    }

    private static Sustained? Weigh(SensorSummary summary, SensorPlan sensor, CarePlan plan)
    {
        var (total, abnormal) = (0, 0);
        for (var i = 0; i < summary.Counts.Length; i++)
        {
            total += summary.Counts[i];
            abnormal += sensor.IsAbnormal(i + summary.LowestLevel) ? summary.Counts[i] : 0;
        }

        if (abnormal < (plan.Alerts.Persistence * total) - Tolerance)
        {
            return null;
        }

        // Where less than half need be abnormal, the median could be normal, so the persistence share stands in for it.
        var rank = Math.Max(1, Math.Ceiling((Math.Min(0.5, plan.Alerts.Persistence) * total) - Tolerance));
        var gravestFirst = summary.Frequencies()
            .Where(pair => sensor.IsAbnormal(pair.Level))
            .Select(pair => (Sustained: At(sensor, pair.Level, plan.Kp), pair.Count))
            .OrderByDescending(pair => (pair.Sustained.Weight, Math.Abs(pair.Sustained.Level), pair.Count));
        return gravestFirst.First(pair => (rank -= pair.Count) <= 0).Sustained;
    }

    // A level weighs at least as much as each milder one on its side, whatever minutes the plan inherits.
    private static Sustained At(SensorPlan sensor, int level, double kp)
    {
        var passed = Enumerable.Range(1, Math.Abs(level)).Select(steps => steps * Math.Sign(level)).Where(sensor.IsAbnormal).ToList();
        return new Sustained(sensor, level, passed.Max(each => sensor.Weight(each, kp)), passed.Min(each => sensor.InterventionMinutes[each]));
    }

    // An abnormal symbol stands for its sensor only when the sensor counts, so a stray sample neither makes nor breaks a pattern.
    private static bool Matches(Pattern pattern, Window window, List<Sustained> counting) => pattern.When.All(term =>
    {
        if (!window.Sensors.TryGetValue(term.Sensor, out var summary))
        {
            return false;
        }

        var level = counting.Find(sustained => sustained.Sensor.Key == term.Sensor)?.Level ?? summary.Normal ?? summary.Abnormal;
        return level >= term.Lowest && level <= term.Highest;
    });

    private static Problem Describe(Sustained sustained, Window window)
    {
        var (sensor, level) = (sustained.Sensor, sustained.Level);
        var median = window.Medians[sensor.Key];
        var value = sensor.Level(median) == level ? median : level > 0 ? window.Sensors[sensor.Key].Max : window.Sensors[sensor.Key].Min;
        return new Problem(Problem.KeyOf(sensor.Key, level), [sensor.Key], $"{sensor.Definition.Label} {Format(value)} {Symbol.Of(level)}");
    }

    private sealed record Sustained(SensorPlan Sensor, int Level, double Weight, double Minutes);
}
