using Raspro.Learning.Anomaly;
using Raspro.Learning.Scoring;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Scoring;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>
/// The slow work, away from the alert path: summarizes nights, and refits each patient's autoencoder once there are enough clean windows, then every 15 days.
/// </summary>
public sealed class RetrainStage(
    Tables tables, ChartStore charts, ModelStore store, WindowModels models, NightSummaries nights, TimeProvider clock)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromDays(15);

    // A patient who has no personal model yet, or a provisional or broken one, does not wait 15 days for another try.
    private static readonly TimeSpan Retry = TimeSpan.FromDays(1);

    internal async Task<SavedChart?> RunAsync(string patientId, CancellationToken cancel)
    {
        var chart = await nights.SummarizeDueAsync(patientId, cancel);
        var now = clock.GetUtcNow();
        if (chart is not { AssessedUntil: { } until } || !(chart.Model.RefitAt <= now) || IsUploading(chart, now))
        {
            return await charts.SaveAsync(patientId, null, Release, cancel);
        }

        // Twice-daily checks take 24 days to give 48 samples, so a short history is tried first and then a long one.
        var history = await HistoryAsync(chart, until - Refresh, until, cancel);
        if (history.Steps.Count < PersonalModel.WindowsNeeded || !history.EnoughDays)
        {
            history = await HistoryAsync(chart, until - (Refresh * 12), until, cancel);
        }

        var (current, _) = await store.LoadAsync(patientId, chart.Model.Version, cancel);
        var refit = PersonalRefit.Fit(
            history.Steps, current ?? AutoencoderModel.Population, models.Scorer, PersonalModel.WindowsNeeded, history.EnoughDays);
        var version = refit.Model is null ? 0 : await store.AddAsync(patientId, chart.Model.Version, refit.Model, cancel);
        return await charts.SaveAsync(patientId, null, Promote, cancel);

        Task Promote(ChartEdit edit)
        {
            var model = edit.Chart.Model;
            if (version > model.Version)
            {
                (model.Version, model.FittedAt, model.Fault) = (version, edit.Now, null);
                model.Provisional = refit.Model!.IsProvisional;
            }

            model.Outcome = refit.Reason;
            model.RefitAt = edit.Now + (model is { Version: > 0, Fault: null, Provisional: false } ? Refresh : Retry);
            return Release(edit);
        }
    }

    // Whatever is still due is asked for again by the chart's wake.
    private static Task Release(ChartEdit edit)
    {
        edit.Chart.RefitNotBefore = edit.Chart.Model.RefitAt <= edit.Now ? edit.Now + ChartTimers.RefitPause : null;
        return Task.CompletedTask;
    }

    // A backlog is scored by one model throughout, and the refit then learns from all of it. The patient stays due.
    private static bool IsUploading(Chart chart, DateTimeOffset now) => chart.Intake.HasClosedWindows || chart.Monitor.Imported is not null
        || chart.Monitor.Sources.Values.Any(source => source.BehindUntilMs > now.ToUnixTimeMilliseconds());

    private async Task<History> HistoryAsync(Chart chart, DateTimeOffset from, DateTimeOffset until, CancellationToken cancel)
    {
        var zone = chart.Profile.Zone();
        DateTimeOffset? first = null;
        List<(DateTimeOffset Start, VitalStep Step)> clean = [];
        await foreach (var row in tables.Windows.RangeAsync(chart.Id, RowKeys.Time(from), RowKeys.Last, cancel))
        {
            var window = row.Value.Window;
            first ??= window.Start;
            if (row.Value.Clean && RecentWindow.Of(window) is { } vitals)
            {
                clean.Add((window.Start, vitals.ToStep(zone)));
            }
        }

        var newest = clean.TakeLast(PersonalRefit.MostSteps).ToList();
        var enoughDays = BaselineDays.AreEnough(first ?? until, until, newest.Select(each => each.Start));
        return new History(newest.ConvertAll(each => each.Step), enoughDays);
    }

    /// <summary>Clean windows, oldest first, and whether they span the days that a model needs before it alerts.</summary>
    private sealed record History(List<VitalStep> Steps, bool EnoughDays);
}
