using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>Does what only time can cause: closes idle windows, escalates, reminds, raises silence, holds rounds, and picks up work that a crash dropped.</summary>
public sealed class SweepStage(
    Tables tables, ChartStore charts, StageQueues queues, OutageWatch outages, TextSender sender, DailyRounds rounds, TimeProvider clock,
    ILogger<SweepStage> log)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);
    private const int ChartsAtOnce = 4;
    private const int ChartsPerRound = 100;

    public async Task RunAsync(CancellationToken cancel)
    {
        using var activity = Instruments.Traces.StartActivity("sweep");

        // No part waits for another, and those that send texts soon return, however slow the provider is.
        await Task.WhenAll(SweepChartsAsync(cancel), sender.ResumeAsync(cancel), rounds.HoldAsync(cancel));
        Instruments.Sweeps.Add(1);
    }

    private async Task SweepChartsAsync(CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        var silenceCounts = await outages.CheckAsync(now, cancel);
        var filter = $"{ChartColumns.DueAt} le '{RowKeys.Time(now)}'" + (silenceCounts ? $" or {ChartColumns.SilentAt} le '{RowKeys.Time(now)}'" : "");
        var due = await tables.Charts.Client.QueryAsync<Azure.Data.Tables.TableEntity>(filter, cancellationToken: cancel).ToListAsync(cancel);
        var options = new ParallelOptions { MaxDegreeOfParallelism = ChartsAtOnce, CancellationToken = cancel };

        // Patients with an alert go before the many whose quiet windows close.
        foreach (var round in due.OrderByDescending(entity => entity.GetString(ChartColumns.Triage)?.Contains("\"level\":", StringComparison.Ordinal))
            .Chunk(ChartsPerRound))
        {
            ConcurrentQueue<SavedChart?> saved = [];
            await Parallel.ForEachAsync(round, options, async (entity, _) =>
            {
                try
                {
                    saved.Enqueue(await charts.SaveAsync(entity.PartitionKey, tables.Charts.ToRow(entity), edit => PassTime(edit, silenceCounts), cancel));
                }
                catch (Exception error) when (!cancel.IsCancellationRequested)
                {
                    log.LogError(error, "One chart could not be swept, and stays due");
                }
            });
            await queues.SendOnAsync(saved, cancel);
        }
    }

    private static Task PassTime(ChartEdit edit, bool silenceCounts)
    {
        ChartTimers.CloseIdleWindows(edit);
        edit.Monitor.PassTime(silenceCounts);
        return Task.CompletedTask;
    }
}
