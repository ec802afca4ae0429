using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Charts;

namespace Raspro.Web.Portal.Home;

/// <summary>
/// How a patient is doing, in their words. It says that all is well only of recent readings, and that a doctor knows only when one has answered.
/// </summary>
/// <param name="Tone">A class of the style sheet.</param>
/// <param name="Headline">One short sentence.</param>
/// <param name="Advice">What to do.</param>
internal sealed record Standing(string Tone, string Headline, string Advice)
{
    private const string Emergency = "Call emergency services now if you feel unwell.";
    private const string Rest = "Rest, and get help at once if you feel worse.";

    public static Standing Of(Chart chart, CarePlan plan, DateTimeOffset now)
    {
        var recent = Recent(chart, plan, now);
        var critical = recent.Find(each => each.Position.CriticalSide != 0);
        if (chart.Monitor.Find(AlertKind.Vitals) is { } vitals)
        {
            var advice = vitals.Level == AlertLevel.Critical || critical is not null ? Emergency : Rest;
            return new(vitals.Level.ToString().ToLowerInvariant(), $"Your {PatientText.What(vitals.Finding)}", $"{Team(vitals)} {advice}");
        }

        // One reading may be too little for an alert, and is still no reason to reassure.
        if ((critical ?? recent.Find(each => !each.Sensor.IsNormal(each.Position))) is { } odd)
        {
            var headline = Describe(odd.Sensor.Key, odd.Position.Direction > 0) ?? "One reading was outside your range";
            return critical is null
                ? new("warning", headline, $"Measure again in a few minutes. {Rest}")
                : new("critical", headline, $"Measure again now. {Emergency}");
        }

        bool IsOpen(AlertKind kind) => chart.Monitor.Find(kind) is not null;
        var isInDoubt = chart.Monitor.Sources.Values.Any(source => source.Tracks.Values.Any(track => track.Doubt is not null));
        var isPaired = chart.Devices.Values.Any(device => device.Paired);
        return chart switch
        {
            _ when isInDoubt => new("warning", "Your last measurement was unclear", $"Measure again now. {Rest}"),
            _ when IsOpen(AlertKind.Sensor) => new("warning", "Your sensor is not reading properly", "Check that it is worn as you were shown."),
            { Intake.Values.Count: 0 } =>
                new("", "No readings yet", isPaired ? "Switch your device on and put it on." : "Pair your device, or type in a reading."),
            _ when recent.Count == 0 || IsOpen(AlertKind.Silence) =>
                new("warning", "We have no recent readings", "Check that your device is on and connected, or type in a reading."),
            _ when IsOpen(AlertKind.Anomaly) || IsOpen(AlertKind.Forecast) => new("warning", "Your readings are a little different from usual", Rest),
            _ => new("well", "Your readings are in your normal range", "If you feel unwell all the same, call your doctor."),
        };
    }

    private static string Team(Alert alert) => alert switch
    {
        { State: not AlertState.Open } => "Your doctor has seen this.",
        { HasReachedTeam: true } => "We are alerting your care team.",
        _ => "We have not reached your care team. Please call your doctor now.",
    };

    // The newest value of each sensor, and of each source too, so that one device's normal value hides nothing.
    private static List<Placed> Recent(Chart chart, CarePlan plan, DateTimeOffset now)
    {
        var fromMs = (now - plan.Monitoring.SilentAfter).ToUnixTimeMilliseconds();
        var stored = chart.Intake.Values.Where(pair => pair.Value.TimeMs > fromMs).Select(pair => (Sensor: pair.Key, pair.Value.Value));
        var tracked = chart.Monitor.Sources.Values.SelectMany(source => source.Tracks)
            .Where(pair => pair.Value.ReadingMs is not null && pair.Value.HeardMs > fromMs)
            .Select(pair => (Sensor: pair.Key, pair.Value.Value));
        var values = stored.Concat(tracked).ToList();
        if (values.Count > 0)
        {
            // A watch's fresh pulse does not make an oxygen level of half an hour ago normal.
            values.AddRange(TriageEntry.CurrentValues(chart, plan).Select(pair => (pair.Key, pair.Value)));
        }

        List<Placed> placed = [];
        foreach (var (key, value) in values)
        {
            if (plan.TypedLimits.TryGetValue(key, out var sensor))
            {
                placed.Add(new Placed(sensor, sensor.Locate(value)));
            }
        }

        return placed;
    }

    private static string? Describe(string sensor, bool high) => PatientText.Name(sensor) is { } name ? $"Your {name} was {(high ? "high" : "low")}" : null;

    private sealed record Placed(SensorPlan Sensor, Position Position);
}
