using System.Diagnostics;
using Azure;
using Azure.Data.Tables;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Storage.Formats;

namespace Raspro.Pipeline.Timers;

/// <summary>
/// Reads two columns of every chart, and has each one without a live wake armed. That is the upgrade from a release without wakes.
/// After it, the passes grow rarer down to one a day, as a last check on timers that have lost both their message and their row.
/// </summary>
public sealed class ChartCensus(Tables tables, UpgradeProgress progress, StageQueues queues, TimeProvider clock)
{
    private const int PageSize = 1000;

    // A rate that one worker keeps up with. The next pass waits for it, or it would ask for the same charts again.
    private const double ArmedPerSecond = 25;

    // Charts of format 1 have this column. It is "~" unless their sweep has something to do.
    private const string Format1DueAt = "DueAt";

    private static readonly string[] Columns = ["PartitionKey", ChartColumns.WakeAt, ChartColumns.Triage, Format1DueAt];
    private static readonly TimeSpan ShortestRest = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan OverlapRest = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan UsualOverlap = TimeSpan.FromHours(1);
    private static readonly TimeSpan LongestRest = TimeSpan.FromDays(1);

    // The watchdog has had many tries at a wake that is this late.
    private static readonly TimeSpan LostAfter = TimeSpan.FromHours(1);

    // In real time, for each sweep.
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(5);

    /// <summary>Goes on with the pass that is under way, or begins the next.</summary>
    public async Task<CensusState> ContinueAsync(CensusState state, CancellationToken cancel)
    {
        state = state.After is null ? state with { After = "", Found = 0 } : state;
        var started = Stopwatch.StartNew();
        await foreach (var page in ChartsAfter(state.After!, cancel).Chunk(PageSize))
        {
            var unarmed = Array.FindAll(page, IsUnarmed);
            await RearmAsync(unarmed, cancel);
            Instruments.OverdueTimers.Add(unarmed.Count(chart => chart.GetString(ChartColumns.WakeAt) is not null));
            state = Count(state, unarmed.Length) with { After = page[^1].PartitionKey };
            await progress.WriteAsync(state, cancel);
            if (started.Elapsed > Budget)
            {
                return state;
            }
        }

        state = state with { After = null, Complete = state.Complete || state.Found == 0, NextAt = clock.GetUtcNow() + Rest(state) };
        await progress.WriteAsync(state, cancel);
        return state;
    }

    /// <summary>For charts that have come from a backup, whose wakes have no messages. The service arms them when it starts.</summary>
    public async Task RearmAllAsync(CancellationToken cancel)
    {
        var state = new CensusState();
        await foreach (var page in ChartsAfter("", cancel).Chunk(PageSize))
        {
            await RearmAsync(page, cancel);
            state = Count(state, page.Length);
        }

        await progress.WriteAsync(state with { NextAt = clock.GetUtcNow() + ShortestRest }, cancel);
    }

    private static bool HasAlert(TableEntity chart) =>
        chart.GetString(ChartColumns.Triage)?.Contains("\"level\":", StringComparison.Ordinal) == true;

    // 0 for a patient with an alert, 1 for one with readings that wait to be judged, and 2 for the rest.
    private static int Turn(TableEntity chart) => HasAlert(chart) ? 0 : chart.GetString(Format1DueAt) is null or RowKeys.Last ? 2 : 1;

    private bool IsUnarmed(TableEntity chart) =>
        string.CompareOrdinal(chart.GetString(ChartColumns.WakeAt), RowKeys.Time(clock.GetUtcNow() - LostAfter)) < 0;

    private AsyncPageable<TableEntity> ChartsAfter(string patientId, CancellationToken cancel) =>
        tables.Charts.Client.QueryAsync<TableEntity>(
            TableClient.CreateQueryFilter($"PartitionKey gt {patientId}"), PageSize, Columns, cancel);

    private async Task RearmAsync(TableEntity[] charts, CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        foreach (var turn in charts.GroupBy(Turn).OrderBy(turn => turn.Key))
        {
            var timers = turn.Select(chart => TimerMessage.Rearm(chart.PartitionKey, now, urgent: turn.Key == 0)).ToList();
            await queues.SendAsync(timers[0].Queue, timers, cancel);
        }
    }

    private CensusState Count(CensusState state, int found)
    {
        var now = clock.GetUtcNow();
        var beganAt = now - state.LastFoundAt < Upgrade.LongestOverlap ? state.FirstFoundAt : now;
        return found == 0 ? state : state with { Found = state.Found + found, FirstFoundAt = beganAt, LastFoundAt = now };
    }

    // An old worker may still add a patient, whose alerts escalate only once they are found. So for the first hour a pass comes each
    // minute. After that the rest doubles for as long as nothing is found.
    private TimeSpan Rest(CensusState state)
    {
        if (state.Found > 0)
        {
            return ShortestRest + TimeSpan.FromSeconds(state.Found / ArmedPerSecond);
        }

        var quiet = clock.GetUtcNow() - state.LastFoundAt ?? LongestRest;
        return quiet < UsualOverlap ? OverlapRest : quiet < LongestRest ? quiet : LongestRest;
    }
}
