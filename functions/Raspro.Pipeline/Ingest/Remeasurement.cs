using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>Asks a patient for a better measurement, once, and makes sure that doubt does not hide danger.</summary>
public static class Remeasurement
{
    /// <summary>Unreliable measurements within this long of a request are tries at answering it, and cause no other.</summary>
    public static readonly TimeSpan RequestLasts = TimeSpan.FromHours(1);

    /// <summary>At most one request for a cuff reading in this long, and none this soon after one was taken.</summary>
    public static readonly TimeSpan CuffRest = TimeSpan.FromHours(12);

    private const string Unconfirmed = "?";

    // It is no use asking someone to repeat what they measured long ago.
    private static readonly TimeSpan AskWithin = TimeSpan.FromMinutes(15);

    internal static bool IsUnconfirmed(Problem problem) => problem.Key.StartsWith(Unconfirmed, StringComparison.Ordinal);

    /// <summary>Takes a message's waveforms, oldest first, and its new entries.</summary>
    internal static void Follow(ChartEdit edit, List<PulseEvidence> measured, List<Entry> added)
    {
        var state = edit.Chart.Measurements;
        var usable =
            added.Where(entry => entry.Refused is null && !entry.Reading.Flags.HasFlag(ReadingFlags.Unreliable)).Select(entry => entry.Reading).ToList();
        foreach (var measurement in measured)
        {
            Confirm(state, usable.Where(reading => reading.TimeMs <= measurement.TimeMs));
            if (measurement.TimeMs <= state.LastPulseMs)
            {
                // Out of order, it is too late to ask. A danger that nothing newer has replaced is still reported.
                if (added.Exists(entry => measurement.Readings.Contains(entry.Reading)) && Dangers(measurement, edit.Plan) is { } finding
                    && finding.Problems.Any(
                        problem => problem.Sensors.Any(sensor => !(edit.Chart.Intake.Values.GetValueOrDefault(sensor)?.TimeMs > measurement.TimeMs))))
                {
                    Report(edit, measurement.TimeMs, finding);
                }

                continue;
            }

            state.LastPulseMs = measurement.TimeMs;
            if (measurement.Verdict.Reliable)
            {
                state.Again = null;
            }
            else
            {
                Doubt(edit, measurement, ask: measurement == measured[^1]);
            }
        }

        Confirm(state, usable);
        ReportUnanswered(edit);
    }

    internal static void ReportUnanswered(ChartEdit edit)
    {
        if (edit.Chart.Measurements.Danger is { } danger && danger.ReportAt <= edit.Now)
        {
            Report(edit, danger.MeasuredMs, danger.Finding);
            edit.Chart.Measurements.Danger = null;
        }
    }

    /// <summary>An estimated pressure that the plan would call abnormal asks for a cuff reading. It never alerts by itself.</summary>
    internal static void AskForCuff(ChartEdit edit)
    {
        var (chart, plan) = (edit.Chart, edit.Plan);
        bool Abnormal(string key, double value) => plan.Sensors.TryGetValue(key, out var sensor) && sensor.IsAbnormal(sensor.Level(value));
        if (chart.Latest is { EstimatedPressure: { } estimate } window && window.End > chart.Intake.Present(edit.Now) - AskWithin
            && (Abnormal(Sensors.Systolic, estimate.Sbp) || Abnormal(Sensors.Diastolic, estimate.Dbp))
            && !(chart.Measurements.Cuff?.AskedAt > edit.Now - CuffRest)
            && !(chart.Intake.Values.GetValueOrDefault(Sensors.Systolic)?.TimeMs > (edit.Now - CuffRest).ToUnixTimeMilliseconds()))
        {
            chart.Measurements.Cuff = Ask(edit, $"cuff {window.End:O}", "your estimated blood pressure needs checking", PatientText.TakeCuffReading);
        }
    }

    private static void Report(ChartEdit edit, long measuredMs, Finding finding)
    {
        edit.Alerts.TurnTo(history: false);
        edit.Alerts.Apply(new Notice(AlertKind.Vitals, DateTimeOffset.FromUnixTimeMilliseconds(measuredMs), finding));
    }

    private static void Doubt(ChartEdit edit, PulseEvidence measurement, bool ask)
    {
        var state = edit.Chart.Measurements;
        var asked = state.Again?.AskedAt > edit.Now - RequestLasts;
        var recent = measurement.TimeMs > (edit.Chart.Intake.Present(edit.Now) - AskWithin).ToUnixTimeMilliseconds();
        state.LastDoubt = measurement.Verdict.ForPhysician();
        if (ask && recent && !asked)
        {
            var reason = measurement.Verdict.ForPatient();
            state.Again = state.ForDevices = Ask(edit, FormattableString.Invariant($"again {measurement.TimeMs}"), reason, PatientText.MeasureAgain(reason));
        }

        if (Dangers(measurement, edit.Plan) is { } finding)
        {
            var earlier = state.Danger;
            var wait = TimeSpan.FromMinutes(finding.Level == AlertLevel.Critical ? 2 : 5);
            finding = earlier is null ? finding : finding with
            {
                Level = earlier.Finding.Level > finding.Level ? earlier.Finding.Level : finding.Level,
                Problems = [.. finding.Problems.UnionBy(earlier.Finding.Problems, problem => problem.Key)],
            };
            state.Danger = new Danger(finding, measurement.TimeMs, recent && earlier is null ? edit.Now + wait : edit.Now);
        }

        // The answer to the request is unreliable too, so there is nothing more to wait for.
        if (asked && state.Danger is { } danger)
        {
            state.Danger = danger with { ReportAt = edit.Now };
        }
    }

    // A later usable reading of the same sensor settles a doubt, whichever way: if it is dangerous too, it alerts as any reading does.
    private static void Confirm(Measurements state, IEnumerable<Reading> usable)
    {
        if (state.Danger is { } danger)
        {
            var settled = usable.Where(reading => reading.TimeMs > danger.MeasuredMs).Select(reading => reading.Sensor).ToHashSet();
            var open = danger.Finding.Problems.Where(problem => !problem.Sensors.All(settled.Contains)).ToList();
            state.Danger = open.Count == 0 ? null : danger with { Finding = danger.Finding with { Problems = open } };
        }
    }

    // Dangerous means beyond a critical limit, or urgent were these values a whole window.
    private static Finding? Dangers(PulseEvidence measurement, CarePlan plan)
    {
        var doubted = measurement.Verdict.Reliable ? [] : measurement.Readings.Select(reading => reading with { Flags = ReadingFlags.None }).ToList();
        var breaches = doubted.Where(reading => plan.Sensors.GetValueOrDefault(reading.Sensor)?.Critical?.Direction(reading.Value) is 1 or -1)
            .SelectMany(reading => AlertRule.Breach(plan.Sensors[reading.Sensor], reading.Value, plan.Kp).Problems).ToList();
        var judged = PatientMatrix.Summarize(plan, plan.WindowStart(measurement.TimeMs), doubted) is { } window ? AlertRule.Judge(window, plan) : null;
        if (breaches.Count == 0 && !(judged?.Level >= AlertLevel.Urgent))
        {
            return null;
        }

        var problems = breaches.Concat(judged?.Problems ?? []).DistinctBy(problem => problem.Key)
            .Select(problem => problem with { Key = Unconfirmed + problem.Key, Text = $"{problem.Text} unconfirmed" });
        return new Finding(breaches.Count > 0 ? AlertLevel.Critical : judged!.Level, [.. problems], judged?.Ami, breaches.Count > 0 ? 0 : judged!.MinutesToAct);
    }

    private static MeasureRequest Ask(ChartEdit edit, string cause, string reason, string text)
    {
        var request = new MeasureRequest(StoredJson.Hash($"{edit.Chart.Id} {cause}"), edit.Now, reason);
        if (edit.Chart.Profile.Phone is not null)
        {
            edit.Chart.Outbox.Add(new OutboxText(request.Id, null, Recipients.Patient, TextPurpose.Information, text) { Rank = 1 });
        }

        return request;
    }
}
