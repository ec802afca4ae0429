using Microsoft.Extensions.Logging;
using Raspro.Learning.Apnea;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Scoring;

/// <summary>Keeps beat intervals, and sums up each night's apnea once they stop. It opens no alert.</summary>
public sealed class NightSummaries(Tables tables, ChartStore charts, ApneaDetector detector, TimeProvider clock, ILogger<NightSummaries> log)
{
    private static readonly TimeSpan Quiet = TimeSpan.FromMinutes(30);
    private const double LongestIntervalMs = 60_000;

    // A message's time is only good to a second or so. Within this, its beats continue the last message's.
    private const double SlackMs = 2500;

    /// <summary>Oldest first.</summary>
    public IAsyncEnumerable<Night> ListAsync(string patientId, DateTimeOffset from, DateTimeOffset to, CancellationToken cancel) =>
        tables.Nights.RangeAsync(patientId, RowKeys.Time(from), RowKeys.Time(to), cancel).Select(row => row.Value);

    internal async Task AddAsync(ChartEdit edit, IReadOnlyList<SentBeats> sent, CancellationToken cancel)
    {
        var usable = sent.Select(beats => beats with { IntervalsMs = Array.FindAll(beats.IntervalsMs, interval => interval is > 0 and <= LongestIntervalMs) })
            .Where(beats => beats.IntervalsMs.Length > 0).DistinctBy(beats => beats.TimeMs).ToList();
        if (usable.Count == 0)
        {
            return;
        }

        var (nights, zone) = (edit.Chart.Nights, edit.Chart.Profile.Zone());
        await tables.Beats.MergeAsync(edit.Chart.Id, usable.Select(beats => (RowKeys.Time(beats.TimeMs), beats)), (_, _) => null, cancel);
        nights.Pending.UnionWith(
            usable.Select(
                beats => DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(beats.TimeMs), zone).DateTime.AddHours(-12))));
        nights.Revision++;

        // A device that never stops still gets its summary, at noon.
        nights.DueAt = new[] { edit.Now + Quiet, Noon(nights.Pending.Min().AddDays(1), zone) }.Min();
    }

    /// <summary>Returns the chart, or null when there is no such patient.</summary>
    internal async Task<Chart?> SummarizeDueAsync(string patientId, CancellationToken cancel)
    {
        var chart = await charts.FindAsync(patientId, cancel);
        if (!(chart?.Nights.DueAt <= clock.GetUtcNow()))
        {
            return chart;
        }

        Night? last = null;
        var (done, zone) = (chart!.Nights, chart.Profile.Zone());
        foreach (var date in done.Pending.Order())
        {
            var sent = await tables.Beats.RangeAsync(patientId, RowKeys.Time(Noon(date, zone)), RowKeys.Time(Noon(date.AddDays(1), zone)), cancel)
                .Select(row => row.Value).ToListAsync(cancel);
            if (sent.Count > 0)
            {
                await tables.Nights.PutAsync(patientId, RowKeys.Time(Noon(date, zone)), last = Summarize(date, BeatTimes(sent)), cancel);
            }
        }

        return await charts.ChangeAsync(
            patientId,
            edit =>
            {
                var nights = edit.Chart.Nights;
                nights.Last = last is null || nights.Last?.Date > last.Date ? nights.Last : last;

                // Beats that came meanwhile belong to the newest night, which stays pending.
                nights.Pending.ExceptWith(nights.Revision == done.Revision ? done.Pending : done.Pending.Where(date => date < nights.Pending.Max()).ToList());
                nights.DueAt = nights.Pending.Count == 0 ? null : edit.Now + Quiet;
            },
            cancel);
    }

    private static DateTimeOffset Noon(DateOnly date, TimeZoneInfo zone)
    {
        var local = date.ToDateTime(new TimeOnly(12, 0));
        return new DateTimeOffset(local, zone.GetUtcOffset(local));
    }

    private static List<double> BeatTimes(List<SentBeats> sent)
    {
        List<double> timesMs = [];
        foreach (var beats in sent)
        {
            var atMs = beats.TimeMs - beats.IntervalsMs.Sum();
            atMs = timesMs.Count > 0 && Math.Abs(atMs - timesMs[^1]) <= SlackMs ? timesMs[^1] : atMs;
            foreach (var interval in beats.IntervalsMs.Prepend(0))
            {
                atMs += interval;
                if (atMs > beats.TimeMs - 86_400_000 && (timesMs.Count == 0 || atMs > timesMs[^1]))
                {
                    timesMs.Add(atMs);
                }
            }
        }

        return timesMs;
    }

    private Night Summarize(DateOnly date, List<double> timesMs)
    {
        var night = new Night(
            date, DateTimeOffset.FromUnixTimeMilliseconds((long)timesMs[0]), DateTimeOffset.FromUnixTimeMilliseconds((long)timesMs[^1]), 0, null, null);
        try
        {
            var scored = detector.Predict([.. timesMs.Select(timeMs => (timeMs - timesMs[0]) / 1000)]).OfType<double>().ToList();
            return scored.Count == 0
                ? night with { Note = $"Not enough data yet: it takes {ApneaDetector.FewestMinutes} minutes of usable beats in a stretch." }
                : night with { ScoredMinutes = scored.Count, ApneaMinutes = scored.Count(probability => probability >= ApneaDetector.Threshold) };
        }
        catch (Exception error)
        {
            Instruments.ModelFaults.Add(1);
            log.LogError(error, "A night could not be scored");
            return night with { Note = "The model could not score this night." };
        }
    }
}
