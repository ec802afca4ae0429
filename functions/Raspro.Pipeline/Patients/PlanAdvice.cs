using Raspro.Clinical;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients;

/// <summary>An alert that a plan would have raised. <c>Level</c> is the highest that it reached.</summary>
public sealed record PreviewAlert(AlertKind Kind, AlertLevel Level, DateTime OpenedAt, DateTime? ClearedAt, int Raises, string Text)
{
    /// <summary>Who would have been texted at any time while it was open, if nobody had looked at the worklist.</summary>
    public Notify Notify { get; init; }
}

/// <summary>The same readings under two plans.</summary>
public sealed record PlanPreview(DateTime From, DateTime To, int Readings, IReadOnlyList<PreviewAlert> Present, IReadOnlyList<PreviewAlert> Draft);

/// <summary>Helps a physician choose a plan. Nothing here changes one.</summary>
public sealed class PlanAdvice(Tables tables, PlanStore plans, ReadingLog log, TimeProvider clock)
{
    private const int FewestWindows = 48;

    // Also enough that no one patient's values can be read from the result.
    private const int FewestPatients = 10;
    private const int MostPatients = 2000;
    private static readonly TimeSpan History = TimeSpan.FromDays(15);
    private static readonly TimeSpan UsualPreview = TimeSpan.FromDays(7);
    private static readonly TimeSpan LongestPreview = TimeSpan.FromDays(92);

    public async Task<PlanSuggestion> SuggestFromHistoryAsync(Chart chart, CancellationToken cancel)
    {
        List<Window> windows = [];

        // Twice-daily checks need far longer than a wearable to give enough windows.
        foreach (var reach in (TimeSpan[])[History, History * 12])
        {
            windows = windows.Count >= FewestWindows
                ? windows
                : await tables.Windows.RangeAsync(chart.Id, RowKeys.Time((chart.AssessedUntil ?? clock.GetUtcNow()) - reach), RowKeys.Last, cancel)
                .Select(row => row.Value.Window).Where(window => !window.Doubtful).ToListAsync(cancel);
        }

        return windows.Count < FewestWindows
            ? PlanSuggestion.TooFew(windows.Count, FewestWindows, "windows")
            : PlanSuggestion.From(
                await plans.GetAsync(chart, cancel), windows, FewestWindows, $"From this patient's last {windows.Count} windows, illness included.");
    }

    public async Task<PlanSuggestion> SuggestFromPopulationAsync(Chart chart, CancellationToken cancel)
    {
        var windows = await tables.Charts.QueryAsync(null, cancel).Take(MostPatients)
            .Where(row => row.Value.Id != chart.Id && row.Value.Monitor.Find(AlertKind.Vitals) is null)
            .Select(row => row.Value.Latest).OfType<Window>().Where(window => !window.Doubtful).ToListAsync(cancel);
        return windows.Count < FewestPatients
            ? PlanSuggestion.TooFew(windows.Count, FewestPatients, "other monitored patients with no vitals alert")
            : PlanSuggestion.From(
                await plans.GetAsync(chart, cancel),
                windows,
                FewestPatients,
                $"From the newest window of {windows.Count} other patients with no vitals alert.");
    }

    /// <summary>Replays stored readings, by default the last week of them. Models and unconfirmed values play no part.</summary>
    public async Task<PlanPreview> PreviewAsync(Chart chart, string draftJson, DateTimeOffset? from, DateTimeOffset? to, CancellationToken cancel)
    {
        var end = to ?? (chart.Intake.LatestMs is { } latestMs ? DateTimeOffset.FromUnixTimeMilliseconds(latestMs + 1) : clock.GetUtcNow());
        var start = from ?? (end - DateTimeOffset.MinValue > UsualPreview ? end - UsualPreview : end);
        if (end - start > LongestPreview)
        {
            throw new BadInputException($"A preview covers at most {LongestPreview.Days} days.", "from");
        }

        var present = new PlanTrial(await plans.GetAsync(chart, cancel), chart.Profile, end);
        var draft = new PlanTrial(Roster.ReadPlan(draftJson), chart.Profile, end);
        RecordingAnalyzer[] analyzers = [present.Analyzer, draft.Analyzer];
        var readings = 0;
        await foreach (var (reading, refused) in log.EntriesAsync(chart, start.ToUnixTimeMilliseconds(), end.ToUnixTimeMilliseconds(), cancel))
        {
            readings += refused is null ? 1 : 0;
            foreach (var analyzer in analyzers)
            {
                if (refused is { } reason)
                {
                    analyzer.Refuse(analyzer.Open(reading.Sensor), reading.TimeMs, reason, reading.Value);
                }
                else
                {
                    analyzer.Add(reading);
                }
            }
        }

        return new PlanPreview(start.UtcDateTime, end.UtcDateTime, readings, present.Finish(), draft.Finish());
    }
}
