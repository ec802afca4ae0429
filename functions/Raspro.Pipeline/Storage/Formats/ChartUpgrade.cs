using System.Globalization;
using System.Text.RegularExpressions;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Alerts.Telling;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;

namespace Raspro.Pipeline.Storage.Formats;

/// <summary>
/// Reads a chart of format 1, whose alert rules kept one state for all of a patient's devices. Open alerts keep their ids, codes, answers and
/// timers. The chart is stored in the present format the next time that it changes.
/// </summary>
internal static partial class ChartUpgrade
{
    // Takes the sensors' state where the patient has no device to give it to.
    private const string UnknownDevice = "@earlier";

    public static Chart FromFormat1(string json)
    {
        var chart = StoredJson.Read<Chart>(json);
        var old = StoredJson.Read<ChartFormat1>(json);
        var state = chart.Monitor;

        // Format 1 judged a reading when its window closed, so those that were waiting for that have yet to be judged.
        var waiting = chart.Intake.Pending.Where(span => !span.History).Select(span => span.FromMs);
        chart.UnjudgedFromMs = waiting.Concat(old.Intake.OldBreaches.Select(breach => breach.At.ToUnixTimeMilliseconds())).Cast<long?>().Min();
        state.HeardMs = old.Intake.HeardAt?.ToUnixTimeMilliseconds();
        state.FlaggedWindows[AlertKind.Anomaly] = old.Episodes.AnomalyRun;
        state.FlaggedWindows[AlertKind.Forecast] = old.Episodes.ForecastRun;
        state.Summary = old.Digest is { } digest ? Summary(digest) : null;
        AddSources(chart, old);
        foreach (var alert in StoredJson.Read<CaseList>(json).Cases)
        {
            AddAlert(chart, alert, old);
        }

        // An id that format 1 gave out is no later than the end of the newest window.
        var newestMs = Math.Max(Math.Max(chart.Intake.LatestMs ?? 0, state.HeardMs ?? 0), chart.AssessedUntil?.ToUnixTimeMilliseconds() ?? 0);
        foreach (var kind in Enum.GetValues<AlertKind>())
        {
            state.NewestIds[kind] = Math.Max(newestMs / 1000, state.Find(kind)?.OpenedAt.ToUnixTimeSeconds() ?? 0);
        }

        return chart;
    }

    /// <summary>Gives the alert core the readings that format 1 had stored and not yet judged.</summary>
    public static async Task JudgeWaitingAsync(ChartEdit edit, ReadingLog log, CancellationToken cancel)
    {
        var chart = edit.Chart;
        if (chart.UnjudgedFromMs is not { } fromMs)
        {
            return;
        }

        chart.UnjudgedFromMs = null;
        var entries = await log.EntriesAsync(chart, fromMs, (chart.Intake.LatestMs ?? fromMs) + 1, cancel)
            .Where(entry => entry.Refused is null && (entry.Reading.Flags & (ReadingFlags.Imported | ReadingFlags.Unreliable)) == 0)
            .ToListAsync(cancel);
        foreach (var own in entries.GroupBy(entry => entry.Reading.Flags.HasFlag(ReadingFlags.Manual) ? Source.ByHand : MainDevice(chart)))
        {
            edit.Monitor.Receive(own.Key, [.. own.Select(entry => entry.ToSample())], chart.Intake.LastMessageAt ?? edit.Now);
        }
    }

    // Format 1 did not know which device sent a sensor.
    private static string MainDevice(Chart chart) => chart.Devices.FirstOrDefault(device => device.Value.Paired).Key ?? UnknownDevice;

    private static PastSummary Summary(ChartFormat1.DigestPart digest) => new()
    {
        AlertId = digest.AlertId,
        Count = digest.Count,
        From = digest.From,
        To = digest.To,
        Level = digest.Level,
        Worst = [new PastProblem(new Problem("earlier", [], digest.Worst), digest.Level)],
        SinceMs = digest.DueAt.ToUnixTimeMilliseconds(),
        DueMs = digest.DueAt.ToUnixTimeMilliseconds(),
    };

    private static void AddSources(Chart chart, ChartFormat1 old)
    {
        var heardMs = chart.Monitor.HeardMs ?? 0;
        foreach (var id in chart.Devices.Keys.Append(MainDevice(chart)).Distinct())
        {
            chart.Monitor.Sources[id] = new Source { Id = id, Paired = chart.Devices.GetValueOrDefault(id)?.Paired == true, HeardMs = heardMs };
            chart.Intake.Sender(id).Repeats.Fingerprints.AddRange(old.Intake.Fingerprints);
        }

        var main = chart.Monitor.Sources[MainDevice(chart)];
        var watch = old.Intake.Watch;
        main.Clock.OffsetMs = old.Intake.ClockLagMs;
        foreach (var (sensor, track) in watch.Tracks)
        {
            var signal = new Signal
            {
                RefusedSinceMs = track.RefusedSinceMs,
                LastRefusedMs = track.LastRefusedMs,
                Fault = track.Fault is { } reason ? Sample.Of(new Reading(0, sensor, 0), reason).Kind : null,
                ChangedMs = watch.ChangedMs,
                StuckSinceMs = watch.Stuck ? track.LastMs : null,
            };

            // With several devices a track may be another's, and would then be missed. Only a fault is worth that.
            if (signal.Fault is not null || watch.Stuck || chart.Devices.Count(device => device.Value.Paired) == 1)
            {
                // Readings that are yet to be judged must start a run of their own, or a spot reading would pass for a stray in a stream.
                var readingMs = track.LastMs >= chart.UnjudgedFromMs ? chart.UnjudgedFromMs - SensorTrack.RunGapMs - 1 : track.LastMs;
                main.Tracks[sensor] = new SensorTrack
                {
                    ReadingMs = readingMs,
                    RunStartMs = readingMs ?? 0,
                    Value = track.LastValue,
                    HeardMs = heardMs,
                    Run = RunState.Ended,
                    Signal = signal,
                };
            }
        }

        if (old.Measurements.Danger is { } danger)
        {
            foreach (var problem in danger.Finding.Problems)
            {
                if (Parse(problem) is (_, { } value, _))
                {
                    main.Tracks.TryAdd(problem.Sensors[0], new SensorTrack { HeardMs = heardMs });
                    main.Tracks[problem.Sensors[0]].Doubt = new Doubt(danger.MeasuredMs, value, danger.ReportAt.ToUnixTimeMilliseconds());
                }
            }
        }
    }

    private static void AddAlert(Chart chart, Alert alert, ChartFormat1 old)
    {
        if (alert.ClosedAt is not null || alert.History || old.Episodes.Open.Find(each => each.Id == alert.Id) is not { } episode)
        {
            alert.State = AlertState.Cleared;
            alert.ClosedAt ??= alert.LastAbnormalAt;
            alert.StepCount++;
            chart.Steps.Add(new AlertStep(alert.Id, alert.StepCount, alert.ClosedAt.Value, "filed"));
            chart.Ended.Add(alert);
            return;
        }

        var newsSince = old.Cases.Find(each => each.Id == alert.Id)!.NewsSince;
        foreach (var part in episode.Problems)
        {
            foreach (var problem in Keys(part.Problem, alert.Kind, old).Select(key => Problem(key, part, alert, chart)))
            {
                problem.Told = newsSince is null ? problem.Present?.Severity : null;
                problem.NewsSinceMs = problem.Present is null ? null : newsSince?.ToUnixTimeMilliseconds();
                problem.Answered = alert.State != AlertState.Open;
                alert.Problems.RemoveAll(known => known.Key == problem.Key);
                alert.Problems.Add(problem);
            }
        }

        // What each text said was not kept. An alert with no news waiting is taken to be known as it stands.
        alert.Announcements = alert.Recipient is null && newsSince is not null ? 0 : 1;
        alert.Peak = alert.Finding with { Level = episode.PeakLevel };
        alert.Team = alert.Recipient is null ? [] : [.. chart.Profile.Physicians.Union(alert.Told.Where(told => told == alert.Recipient))];
        var known = newsSince is null ? alert.Severities() : [];
        alert.Briefings.AddRange(alert.Told.Select(told => new Briefing("", told, alert.FindingAt, 1, known, Sent: true)));
        chart.Monitor.Alerts.Add(alert);
    }

    private static IEnumerable<string> Keys(Problem problem, AlertKind kind, ChartFormat1 old) => problem.Key.Split(':') switch
    {
        ["stuck"] when kind == AlertKind.Sensor => old.Intake.Watch.Tracks.Keys.Select(sensor => $"{sensor}:stuck"),
        [var sensor, "OutOfRange" or "NotANumber"] when kind == AlertKind.Sensor => [$"{sensor}:{SampleKind.NoSignal}"],
        _ => [problem.Key.TrimStart('?')],
    };

    private static OpenProblem Problem(string key, ChartFormat1.ProblemPart part, Alert alert, Chart chart)
    {
        var (label, value, symbol) = Parse(part.Problem);
        var windowMs = (long)((chart.Latest?.End - chart.Latest?.Start)?.TotalMilliseconds ?? 0);
        var leads = part.Problem.Key == alert.Finding.Problems[0].Key;
        Sighting Convert(ChartFormat1.SightingPart sighting) => new(
            new Severity(sighting.Level, Math.Abs(symbol ?? 0), value)
            {
                SymbolLevel = symbol,
                Weight = leads ? alert.Finding.Ami : null,
                MinutesToAct = leads ? alert.Finding.MinutesToAct : null,
                Note = part.Problem.Key.StartsWith('?') && value is not null ? Severity.Unconfirmed : null,
            },
            (leads && sighting.Level == alert.Level ? alert.FindingAt : sighting.At).ToUnixTimeMilliseconds());

        var newest = part.Sightings.MinBy(sighting => sighting.WindowsSince)!;
        var unpassed = part.Sightings.Where(sighting => sighting.WindowsSince * windowMs < OpenProblem.RecoveryMs);
        return new OpenProblem
        {
            Key = key,
            Sensors = part.Problem.Sensors,
            Label = label,
            Direction = value is null ? 0 : key[^1] == '+' ? 1 : -1,
            Sightings = [.. unpassed.OrderByDescending(sighting => sighting.Level).DistinctBy(sighting => sighting.Level).Select(Convert)],
            Last = Convert(newest),
            EvidenceMs = Math.Max(newest.At.ToUnixTimeMilliseconds(), chart.AssessedUntil?.ToUnixTimeMilliseconds() ?? 0),
            NormalMs = newest.WindowsSince * windowMs,
        };
    }

    // Format 1 kept a value only in its text, such as "SpO2 88 A--". Any other problem's text is its label.
    private static (string Label, double? Value, int? Symbol) Parse(Problem problem)
    {
        var match = ValueText().Match(problem.Text);
        if (problem.Key[^1] is not ('+' or '-') || problem.Key.Contains(':', StringComparison.Ordinal) || !match.Success)
        {
            return (problem.Text, null, null);
        }

        var value = double.Parse(match.Groups["value"].Value, CultureInfo.InvariantCulture);
        return (match.Groups["label"].Value, value, Symbol.TryParse(match.Groups["symbol"].Value, out var level) ? level : null);
    }

    [GeneratedRegex(@"^(?<label>.*) (?<value>-?[0-9]+(\.[0-9]+)?)( (?<symbol>A[-+]+))?( unconfirmed)?$", RegexOptions.Singleline)]
    private static partial Regex ValueText();

    private sealed record CaseList(List<Alert> Cases);
}
