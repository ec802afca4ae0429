using Raspro.Clinical.Alerts;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Scoring;

namespace Raspro.Pipeline.Ingest;

/// <summary><c>Added</c> counts entries that were not known before, and <c>Refused</c> lists those of them that are no readings.</summary>
public sealed record Admitted(bool Recognised, int Added, IReadOnlyList<Refusal> Refused);

/// <summary>Takes values into a chart, whether from a device, a form or a file.</summary>
public sealed class Admission(ReadingLog log, ChartStore charts, PulseCheck pulses, NightSummaries nights)
{
    private const int FingerprintsKept = 32;
    private const long SpanGapMs = 3_600_000;

    /// <summary>Stores values that no device sent. Null when there is no such patient.</summary>
    public async Task<Admitted?> AddAsync(string patientId, Delivery delivery, CancellationToken cancel)
    {
        Admitted? outcome = null;
        await charts.ChangeAsync(patientId, async edit => outcome = await AdmitAsync(edit, delivery, cancel), cancel);
        Count(outcome);
        return outcome;
    }

    internal static void Count(Admitted? outcome)
    {
        foreach (var (reason, count) in outcome?.Refused.CountBy(refusal => refusal.Reason) ?? [])
        {
            Instruments.Refusals.Add(count, Instruments.Reason(reason.ToString()));
        }
    }

    internal async Task<Admitted> AdmitAsync(ChartEdit edit, Delivery delivery, CancellationToken cancel)
    {
        var intake = edit.Chart.Intake;
        var entries = Entry.Union([], delivery.Values.Select(value => Check(value, edit)).OfType<Entry>());
        var recognised = entries.Count + delivery.Pulses.Count + delivery.Beats.Count > 0;
        if (delivery.Fingerprint is { } fingerprint)
        {
            if (intake.Fingerprints.Contains(fingerprint))
            {
                return new Admitted(recognised, 0, []);
            }

            intake.Fingerprints.Add(fingerprint);
            intake.Fingerprints.RemoveRange(0, Math.Max(0, intake.Fingerprints.Count - FingerprintsKept));
        }

        var measured = await pulses.JudgeAsync(edit.Chart.Id, delivery.Pulses, entries, cancel);
        await nights.AddAsync(edit, delivery.Beats, cancel);
        var added = await log.NewAsync(edit.Chart, entries, cancel);
        var history = delivery.HistoryUntilMs is { } untilMs && entries.TrueForAll(entry => entry.TimeMs <= untilMs);
        if (added.Count > 0)
        {
            edit.Alerts.TurnTo(history);
            NotePace(intake, delivery.ReceivedAt, added[^1].TimeMs, history);
            var heard = Watch(edit, added);
            await log.AppendAsync(edit.Chart, added, cancel);
            MarkWindows(edit, added, history);
            if (heard && !history)
            {
                intake.HeardAt = intake.HeardAt > delivery.ReceivedAt ? intake.HeardAt : delivery.ReceivedAt;
                edit.Alerts.Apply(new Notice(AlertKind.Silence, delivery.ReceivedAt, null));
            }
        }

        Remeasurement.Follow(edit, measured.FindAll(measurement => !(measurement.TimeMs <= delivery.HistoryUntilMs)), added);
        return new Admitted(
            recognised,
            added.Count,
            [.. added.Where(entry => entry.Refused is not null).Select(entry => new Refusal(entry.TimeMs, entry.Reading.Sensor, entry.Refused!.Value))]);
    }

    private static Entry? Check(SentValue sent, ChartEdit edit)
    {
        if (edit.Plan.FindSensor(sent.Key) is not { } sensor)
        {
            return null;
        }

        var refused = sensor.Check(sent.Value, sent.Unit, out var value);
        var flags = edit.Chart.FaceMismatch?.Covers(sent.TimeMs) == true ? sent.Flags | ReadingFlags.FaceMismatch : sent.Flags;
        return new Entry(new Reading(sent.TimeMs, sensor.Key, refused is null ? value : 0, flags), refused);
    }

    private static void NotePace(Intake intake, DateTimeOffset receivedAt, long newestMs, bool history)
    {
        if (receivedAt < intake.LastMessageAt)
        {
            return;
        }

        var gapMs = (receivedAt - intake.LastMessageAt)?.TotalMilliseconds ?? 0;
        var inStep = !history && gapMs > 0 && newestMs - intake.LastMessageMs is { } advanceMs && Math.Abs(advanceMs - gapMs) <= gapMs / 2;
        intake.ClockLagMs = inStep ? Math.Max(0, receivedAt.ToUnixTimeMilliseconds() - newestMs) : 0;
        (intake.LastMessageAt, intake.LastMessageMs, intake.MessageGapSeconds) = (receivedAt, newestMs, gapMs / 1000);
    }

    // Runs the checks that wait for no window. Returns whether the entries show that the patient is being monitored.
    private static bool Watch(ChartEdit edit, List<Entry> added)
    {
        var (intake, plan, heard) = (edit.Chart.Intake, edit.Plan, false);
        for (var i = 0; i < added.Count; i++)
        {
            var (reading, refused) = added[i];
            var usable = refused is null && !reading.Flags.HasFlag(ReadingFlags.Unreliable);
            if (usable && !(intake.Values.GetValueOrDefault(reading.Sensor)?.TimeMs > reading.TimeMs))
            {
                intake.Values[reading.Sensor] = new LatestValue(reading.TimeMs, reading.Value);
            }

            if (plan.Sensors.TryGetValue(reading.Sensor, out var sensor))
            {
                var track = intake.Watch.Track(sensor.Key);
                if (refused is { } reason)
                {
                    intake.Watch.Refuse(track, reading.TimeMs, reason, plan.Monitoring);
                }
                else if (usable && intake.Watch.Accept(track, sensor, reading.TimeMs, reading.Value, plan.Kp) is { } breach)
                {
                    Report(edit, breach);
                }

                // A fault has its own alert, so it is not silence as well.
                heard |= usable || track.Fault is not null;
                if (usable && intake.Watch.Stuck && reading.TimeMs == track.LastMs)
                {
                    added[i] = new Entry(reading with { Flags = reading.Flags | ReadingFlags.Stuck });
                }
            }

            if (i + 1 == added.Count || added[i + 1].TimeMs != reading.TimeMs)
            {
                edit.Alerts.Apply(intake.Watch.TakeFaults(reading.TimeMs));
            }
        }

        return heard;
    }

    private static void Report(ChartEdit edit, Notice breach)
    {
        var old = edit.Chart.Intake.OldBreaches;
        long WindowOf(Notice notice) => edit.Plan.WindowStart(notice.At.ToUnixTimeMilliseconds());
        if (!edit.Alerts.InHistory && breach.At >= edit.Chart.Intake.Present(edit.Now) - Casework.Fresh)
        {
            edit.Alerts.Apply(breach);
        }
        else if (old.Count < 500
            && !old.Exists(known => WindowOf(known) == WindowOf(breach) && known.Finding!.Problems[0].Key == breach.Finding!.Problems[0].Key))
        {
            // Past that many, the Summarize stage still finds each breach that lies within one window.
            old.Add(breach);
        }
    }

    private static void MarkWindows(ChartEdit edit, List<Entry> added, bool history)
    {
        var (intake, plan) = (edit.Chart.Intake, edit.Plan);
        intake.Revision++;
        intake.LatestMs = Math.Max(intake.LatestMs ?? long.MinValue, added[^1].TimeMs);
        var openMs = plan.WindowStart(intake.LatestMs.Value);
        intake.ClosedUntilMs = Math.Max(intake.ClosedUntilMs ?? long.MinValue, openMs);

        var starts = added.Select(entry => plan.WindowStart(entry.TimeMs)).Distinct().ToList();
        for (int first = 0, next = 1; next <= starts.Count; next++)
        {
            // The open window has a span of its own, so that its next reading does not outdate the closed ones.
            if (next == starts.Count || starts[next] == openMs || starts[next] - starts[next - 1] > Math.Max(SpanGapMs, plan.WindowMs))
            {
                intake.MarkPending(starts[first], starts[next - 1] + plan.WindowMs, history);
                first = next;
            }
        }
    }
}
