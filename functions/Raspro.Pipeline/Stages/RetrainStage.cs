using Azure.Data.Tables;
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
    Tables tables, ChartStore charts, ModelStore store, WindowModels models, NightSummaries nights, StageQueues queues, TimeProvider clock)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromDays(15);

    // A patient who has no personal model yet, or a broken one, does not wait 15 days for another try.
    private static readonly TimeSpan Retry = TimeSpan.FromDays(1);

    /// <summary>Enqueues each patient who is due.</summary>
    public async Task ScheduleAsync(CancellationToken cancel)
    {
        var filter = $"{ChartColumns.RefitAt} le '{RowKeys.Time(clock.GetUtcNow())}'";
        await foreach (var due in tables.Charts.Client.QueryAsync<TableEntity>(filter, select: ["PartitionKey"], cancellationToken: cancel))
        {
            await queues.SendAsync(QueueNames.Retrain, [due.PartitionKey], cancel);
        }
    }

    internal async Task<SavedChart?> RunAsync(string patientId, CancellationToken cancel)
    {
        if (await nights.SummarizeDueAsync(patientId, cancel) is not { AssessedUntil: { } until } chart || !(chart.Model.RefitAt <= clock.GetUtcNow())
            || IsUploading(chart, clock.GetUtcNow()))
        {
            return null;
        }

        // Twice-daily checks take 24 days to give 48 samples, so a short history is tried first and then a long one.
        var steps = await CleanStepsAsync(patientId, until - Refresh, cancel);
        steps = steps.Count >= PersonalModel.WindowsNeeded ? steps : await CleanStepsAsync(patientId, until - (Refresh * 12), cancel);
        var (current, _) = await store.LoadAsync(patientId, chart.Model.Version, cancel);
        var refit = PersonalRefit.Fit(steps, current ?? AutoencoderModel.Population, models.Scorer, PersonalModel.WindowsNeeded);
        var version = refit.Model is null ? 0 : await store.AddAsync(patientId, chart.Model.Version, refit.Model, cancel);
        return await charts.SaveAsync(patientId, null, Promote, cancel);

        Task Promote(ChartEdit edit)
        {
            var model = edit.Chart.Model;
            if (version > model.Version)
            {
                (model.Version, model.FittedAt, model.Fault) = (version, edit.Now, null);
            }

            (model.Outcome, model.RefitAt) = (refit.Reason, edit.Now + (model is { Version: > 0, Fault: null } ? Refresh : Retry));
            return Task.CompletedTask;
        }
    }

    // A backlog is scored by one model throughout, and the refit then learns from all of it. The patient stays due.
    private static bool IsUploading(Chart chart, DateTimeOffset now) => chart.Intake.HasClosedWindows || chart.Monitor.Imported is not null
        || chart.Monitor.Sources.Values.Any(source => source.BehindUntilMs > now.ToUnixTimeMilliseconds());

    private async Task<List<VitalStep>> CleanStepsAsync(string patientId, DateTimeOffset from, CancellationToken cancel) =>
        await tables.Windows.RangeAsync(patientId, RowKeys.Time(from), RowKeys.Last, cancel)
            .Where(row => row.Value.Clean)
            .Select(row => WindowModels.Step(row.Value.Window.Medians))
            .Where(step => !step.IsEmpty)
            .TakeLast(PersonalRefit.MostSteps)
            .ToListAsync(cancel);
}
