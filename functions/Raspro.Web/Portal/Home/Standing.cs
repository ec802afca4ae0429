using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Alerts;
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
        AlertCase? Open(AlertKind kind) => chart.Cases.Find(alert => alert.Kind == kind && alert.ClosedAt is null);
        var recent = chart.Intake.Values.Where(pair => pair.Value.TimeMs > (now - plan.Monitoring.SilentAfter).ToUnixTimeMilliseconds())
            .ToDictionary(pair => pair.Key, pair => pair.Value.Value);
        var watched = plan.Sensors.Values.Where(sensor => recent.ContainsKey(sensor.Key)).ToList();
        var critical = watched.Find(sensor => sensor.Critical?.Direction(recent[sensor.Key]) is 1 or -1);
        if (Open(AlertKind.Vitals) is { } vitals)
        {
            var team = vitals.State != AlertState.Open ? "Your doctor has seen this."
                : vitals.Unreached || chart.Profile.Physicians.Count == 0 ? "We could not reach your care team. Please call your doctor now."
                : "We are alerting your care team.";
            var what = vitals.Finding.Problems.Select(problem => problem.Key.TrimStart('?')).Where(key => key[^1] is '+' or '-')
                .Select(key => Describe(key[..^1], key[^1] == '+')).FirstOrDefault(words => words is not null);
            return new(
                vitals.Level.ToString().ToLowerInvariant(),
                what ?? "Your readings were unusual",
                $"{team} {(vitals.Level == AlertLevel.Critical || critical is not null ? Emergency : Rest)}");
        }

        // One reading may be too little for an alert, and is still no reason to reassure.
        if ((critical ?? watched.Find(sensor => sensor.IsAbnormal(sensor.Level(recent[sensor.Key])))) is { } odd)
        {
            var headline =
                Describe(odd.Key, (odd.Critical?.Direction(recent[odd.Key]) ?? 0) + odd.Level(recent[odd.Key]) > 0) ?? "One reading was outside your range";
            return critical is null
                ? new("warning", headline, $"Measure again in a few minutes. {Rest}")
                : new("critical", headline, $"Measure again now. {Emergency}");
        }

        return chart.Measurements.Danger is not null ? new("warning", "Your last measurement was unclear", $"Measure again now. {Rest}")
            : Open(AlertKind.Sensor) is not null ? new("warning", "Your sensor is not reading properly", "Check that it is worn as you were shown.")
            : chart.Intake.Values.Count == 0
                ? new("", "No readings yet", chart.Devices.Values.Any(device => device.Paired)
                    ? "Switch your device on and put it on."
                    : "Pair your device, or type in a reading.")
            : watched.Count == 0 || Open(AlertKind.Silence) is not null
                ? new("warning", "We have no recent readings", "Check that your device is on and connected, or type in a reading.")
            : (Open(AlertKind.Anomaly) ?? Open(AlertKind.Forecast)) is not null ? new("warning", "Your readings are a little different from usual", Rest)
            : new("well", "Your readings are in your normal range", "If you feel unwell all the same, call your doctor.");
    }

    private static string? Describe(string sensor, bool high) => PatientText.Name(sensor) is { } name ? $"Your {name} was {(high ? "high" : "low")}" : null;
}
