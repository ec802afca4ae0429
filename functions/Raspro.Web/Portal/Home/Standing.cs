using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Charts;
using Raspro.Web.Portal.Shell;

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
    private const string Recheck = "Please rest for five minutes and measure again.";
    private const string Rest = "Rest, and get help at once if you feel worse.";

    public static Standing Of(Chart chart, CarePlan plan, DateTimeOffset now)
    {
        var recent = Recent(chart, plan, now);
        var critical = recent.Find(each => each.Position.CriticalSide != 0);
        if (chart.Monitor.Find(AlertKind.Vitals) is { } vitals)
        {
            var advice = vitals.Level == AlertLevel.Critical || critical is not null ? Emergency : Rest;
            var whatNext = TriageAlert.IsOnWorklist(vitals) && AwaitsRecheck(vitals)
                ? $"{Recheck} {(advice == Emergency ? Emergency : "Get help at once if you feel unwell.")}"
                : $"{Team(vitals)} {advice}";
            return new(vitals.Level.ToString().ToLowerInvariant(), $"Your {PatientText.What(vitals.Finding)}", whatNext);
        }

        // One reading may be too little for an alert, and is still no reason to reassure.
        if ((critical ?? recent.Find(each => !each.IsNormal)) is { } odd)
        {
            var headline = Describe(odd.Limits.Key, odd.Position.Direction > 0) ?? "One reading was outside your range";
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
            _ when recent.Exists(IsRaisedByMovement) =>
                new("well", "Your pulse is up, as it should be when you are active", "If you feel unwell all the same, call your doctor."),
            _ => new("well", "Your readings are in your normal range", "If you feel unwell all the same, call your doctor."),
        };
    }

    private static string Team(Alert alert) => alert switch
    {
        { State: not AlertState.Open } => "Your doctor has seen this.",
        { QuietSince: not null } => "It is on your care team's list.",
        { HasReachedTeam: true } => "We are alerting your care team.",
        _ => "We have not reached your care team. Please call your doctor now.",
    };

    // The newest value of each sensor, and of each source too, so that one device's normal value hides nothing.
    private static List<ValueInContext> Recent(Chart chart, CarePlan plan, DateTimeOffset now)
    {
        var fromMs = (now - plan.Monitoring.SilentAfter).ToUnixTimeMilliseconds();
        var stored = chart.Intake.Values.Where(pair => pair.Value.TimeMs > fromMs).Select(pair => pair.Key).ToList();
        var tracks = chart.Monitor.Sources.Values.SelectMany(source => source.Tracks)
            .Where(pair => pair.Value.ReadingMs is not null && pair.Value.HeardMs > fromMs)
            .ToList();
        if (stored.Count + tracks.Count > 0)
        {
            // A watch's fresh pulse does not make an oxygen level of half an hour ago normal.
            stored.AddRange(TriageEntry.CurrentValues(chart, plan).Keys);
        }

        var limits = plan.TypedLimits;
        var ofSensors = stored.Where(limits.ContainsKey).Select(key => ValueInContext.Newest(limits[key], chart, plan));
        var ofSources = tracks.Where(pair => limits.ContainsKey(pair.Key))
            .Select(pair => ValueInContext.Of(limits[pair.Key], pair.Value, plan));
        return [.. ofSensors, .. ofSources];
    }

    private static bool IsRaisedByMovement(ValueInContext each) =>
        each is { Explained: true, Limits.Key: Sensors.HeartRate } && each.Limits.IsAbnormal(each.Limits.Level(each.Value));

    private static bool AwaitsRecheck(Alert alert) =>
        alert.IsActive && alert.Problems.TrueForAll(problem => problem.Present is null || problem.AwaitsRecheck);

    private static string? Describe(string sensor, bool high) =>
        PatientText.Name(sensor) is { } name ? $"Your {name} was {(high ? "high" : "low")}" : null;
}
