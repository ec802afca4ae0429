using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Learning.Scoring;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>Stores scored windows, and opens, raises and clears alerts from them.</summary>
internal sealed class AssessStage(ChartStore charts, Tables tables, AlertHistory history)
{
    public async Task<SavedChart?> RunAsync(WindowJob job, CancellationToken cancel)
    {
        var applied = false;
        var saved = await charts.SaveAsync(job.PatientId, null, async edit => applied = await ApplyAsync(edit, job, cancel), cancel);
        Instruments.Windows.Add(applied ? job.Windows.Count : 0);
        return saved;
    }

    // A window that came out the same keeps its row, and so its place in training and its plan's version.
    private static StoredWindow? Revise(StoredWindow stored, StoredWindow newer) =>
        newer.Revision < stored.Revision || StoredJson.Write(stored.Window) == StoredJson.Write(newer.Window) ? null : newer;

    private async Task<bool> ApplyAsync(ChartEdit edit, WindowJob job, CancellationToken cancel)
    {
        var (chart, intake) = (edit.Chart, edit.Chart.Intake);
        var live = intake.Pending.FindAll(span => !span.History);
        var applies = job.PlanVersion == chart.PlanVersion && intake.Settle(job.FromMs, job.ToMs, job.Revision);

        // Whatever is still closed and pending goes round again. A job that merely repeats a later one's work starts nothing.
        if (applies || job.PlanVersion != chart.PlanVersion || intake.Pending.Exists(span => span.FromMs < job.ToMs))
        {
            intake.SummarizeQueuedAt = null;
        }

        if (!applies)
        {
            return false;
        }

        var breaches =
            intake.OldBreaches.Where(breach => breach.At.ToUnixTimeMilliseconds() < job.ToMs).Concat(job.Breaches).OrderBy(breach => breach.At).ToList();
        intake.OldBreaches.RemoveAll(breaches.Contains);
        var late = new LateFindings(edit, history);
        List<StoredWindow> rows = [];
        foreach (var window in job.Windows)
        {
            edit.Alerts.TurnTo(history: !live.Exists(span => span.Overlaps(window)));
            var within = breaches.FindAll(breach => breach.At >= window.Start && breach.At < window.End);

            // A critical reading may have opened an alert ahead of its backlog, whose episodes are then history.
            var past = window.End <= chart.AssessedUntil || window.End < chart.Episodes.Find(AlertKind.Vitals)?.OpenedAt - late.Reach;

            // An import neither raises nor clears an alert that a physician has.
            past |= edit.Alerts.InHistory
                && chart.Cases.Exists(alert => alert is { History: false, ClosedAt: null, Kind: not (AlertKind.Sensor or AlertKind.Silence) });
            var clean = past ? await ReviseAsync(late, edit, window, within, cancel) : await ObserveAsync(late, edit, window, within, cancel);
            if (!(window.End < chart.AssessedUntil))
            {
                Advance(edit, window, clean);
                chart.RecentMedians = job.Recent;
            }

            rows.Add(new StoredWindow(window, job.PlanVersion, job.Revision, clean));
        }

        Remeasurement.AskForCuff(edit);
        chart.Model.NoteFault(job.ModelVersion, job.ModelFault, edit.Now);
        await tables.Windows.MergeAsync(chart.Id, rows.Select(row => (RowKeys.Time(row.Window.Start), row)), Revise, cancel);
        return true;
    }

    private static async Task<bool> ObserveAsync(LateFindings late, ChartEdit edit, Window window, List<Notice> breaches, CancellationToken cancel)
    {
        var episodes = edit.Chart.Episodes;
        foreach (var breach in breaches)
        {
            // A physician may have closed the alert that this breach opened on arrival.
            if (episodes.Find(AlertKind.Vitals) is not null || await late.FindKnownAsync(window, breach.Finding!, breach.At, cancel) is [])
            {
                edit.Alerts.Apply(breach);
            }
        }

        episodes.Observe(window, edit.Plan).ForEach(edit.Alerts.Apply);
        return episodes.IsClean(window);
    }

    private static async Task<bool> ReviseAsync(LateFindings late, ChartEdit edit, Window window, List<Notice> breaches, CancellationToken cancel)
    {
        foreach (var breach in breaches)
        {
            await late.AddAsync(window, breach.Finding!, breach.At, cancel);
        }

        if (AlertRule.Judge(window, edit.Plan) is { } finding)
        {
            await late.AddAsync(window, finding, window.End, cancel);
            return false;
        }

        return !window.Doubtful && breaches.Count == 0 && !(window.Anomaly is { Personal: true } anomaly && anomaly.Score > anomaly.Threshold);
    }

    private static void Advance(ChartEdit edit, Window window, bool clean)
    {
        var chart = edit.Chart;
        if (clean && window.End != chart.AssessedUntil && !WindowModels.Step(window.Medians).IsEmpty)
        {
            chart.Model.CountCleanWindow(edit.Now);
        }

        (chart.Latest, chart.AssessedUntil) = (window, window.End);
    }
}
