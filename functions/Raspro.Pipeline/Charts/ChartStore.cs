using Raspro.Clinical.Plans;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Storage.Formats;

namespace Raspro.Pipeline.Charts;

/// <summary>A chart as it was saved, and whether it has windows to send on.</summary>
public sealed record SavedChart(Row<Chart> Row, CarePlan Plan, bool Summarize)
{
    public Chart Chart => Row.Value;
}

/// <summary>The only way to change a chart.</summary>
public sealed class ChartStore(
    Tables tables, PlanStore plans, ReplyCodes codes, ReadingLog log, ChartBounds bounds, StageQueues queues, RasproOptions options, TimeProvider clock)
{
    private readonly bool hasFallback = options.Fallback() is not null;
    private readonly Turns turns = new();

    public async Task<Chart?> FindAsync(string patientId, CancellationToken cancel) =>
        Clinical.Ids.IsValid(patientId) ? await tables.Charts.FindAsync(patientId, Tables.Only, cancel) : null;

    /// <summary>Changes a chart and sends on any work that results. Null when there is no such patient.</summary>
    public Task<Chart?> ChangeAsync(string patientId, Action<ChartEdit> change, CancellationToken cancel) => ChangeAsync(
        patientId,
        edit =>
        {
            change(edit);
            return Task.CompletedTask;
        },
        cancel);

    /// <inheritdoc cref="ChangeAsync(string, Action{ChartEdit}, CancellationToken)"/>
    public async Task<Chart?> ChangeAsync(string patientId, Func<ChartEdit, Task> change, CancellationToken cancel)
    {
        var saved = Clinical.Ids.IsValid(patientId) ? await SaveAsync(patientId, null, change, cancel) : null;
        await queues.SendOnAsync([saved], cancel);
        return saved?.Chart;
    }

    /// <summary>
    /// Changes a chart, again from a fresh copy whenever someone else wrote first, so the change must be safe to repeat.
    /// It must not itself change the same chart, or it would wait for its own turn to end.
    /// A copy from earlier saves the first read; the write proves whether it was still current.
    /// </summary>
    internal Task<SavedChart?> SaveAsync(string patientId, Row<Chart>? earlier, Func<ChartEdit, Task> change, CancellationToken cancel) =>
        turns.TakeAsync(patientId, () => SaveInTurnAsync(patientId, earlier, change, cancel));

    /// <summary>False when the patient exists already.</summary>
    internal async Task<bool> TryAddAsync(Chart chart, CarePlan plan, CancellationToken cancel)
    {
        await FinishAsync(Begin(chart, plan), cancel);
        return await tables.Charts.TryWriteAsync(chart.Id, Tables.Only, chart, null, cancel) is not null;
    }

    private async Task<SavedChart?> SaveInTurnAsync(string patientId, Row<Chart>? earlier, Func<ChartEdit, Task> change, CancellationToken cancel)
    {
        for (var attempt = 0; ; attempt++, earlier = null)
        {
            if ((earlier ?? await tables.Charts.FindRowAsync(patientId, Tables.Only, cancel)) is not { } row)
            {
                return null;
            }

            var before = earlier is null && row.Value.UnjudgedFromMs is null ? StoredJson.Write(row.Value) : null;
            var edit = Begin(row.Value, await plans.GetAsync(row.Value, cancel));
            await ChartUpgrade.JudgeWaitingAsync(edit, log, cancel);
            await change(edit);
            await FinishAsync(edit, cancel);
            var etag = before is not null && before == StoredJson.Write(row.Value)
                ? row.ETag
                : await tables.Charts.TryWriteAsync(patientId, Tables.Only, row.Value, row.ETag, cancel);
            if (etag is { } written)
            {
                // After a collision the mark of queued windows may be our own, from a write whose answer was lost.
                return new SavedChart(
                    row with { ETag = written }, edit.Plan, edit.Summarize || (attempt > 0 && row.Value.Intake.SummarizeQueuedAt is not null));
            }

            await Table<Chart>.BackOffAsync(attempt, cancel);
        }
    }

    private ChartEdit Begin(Chart chart, CarePlan plan) => new(chart, plan, clock.GetUtcNow(), hasFallback);

    private async Task FinishAsync(ChartEdit edit, CancellationToken cancel)
    {
        foreach (var alert in edit.Chart.Monitor.Alerts.Where(alert => alert.Code is null))
        {
            alert.Code = await codes.AssignAsync(new AlertRef(edit.Chart.Id, alert.Id), cancel);
        }

        edit.Monitor.Dispatch();
        if (edit.Chart.Erasing)
        {
            edit.Chart.Outbox.Clear();
            edit.Chart.Steps.Clear();
            edit.Chart.Ended.Clear();
        }

        await bounds.EnforceAsync(edit.Chart, cancel);
        ChartTimers.Schedule(edit);
        edit.Chart.Triage = TriageEntry.Of(edit.Chart, edit.Plan);
    }
}
