using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Timers;

/// <summary>
/// Finds timers whose message has not come, runs them itself, and raises an alarm. It needs neither the timer queues nor their functions,
/// and while all is well it costs one query that returns nothing.
/// </summary>
public sealed class TimerWatchdog(Tables tables, TimerStore timers, TimerStage stage, TimeProvider clock, ILogger<TimerWatchdog> log)
{
    /// <summary>A timer is overdue once it is this late.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromMinutes(1);

    private const int MostPerRun = 500;
    private const int TimersAtOnce = 8;
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(1);

    // In real time. What is left then waits for the next sweep, so that the heartbeat keeps its pace.
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(5);

    /// <param name="lastRunAt">The sweep before this one. After a pause, the queues get until the next sweep to catch up.</param>
    /// <param name="cancel">Stops the run.</param>
    public async Task RunAsync(DateTimeOffset lastRunAt, CancellationToken cancel)
    {
        var overdue = await timers.DueBeforeAsync(lastRunAt - Grace, MostPerRun, cancel).Take(MostPerRun).ToListAsync(cancel);
        if (overdue.Count == 0)
        {
            return;
        }

        var missed = 0;
        var started = Stopwatch.StartNew();
        var inTime = overdue.OrderByDescending(row => row.Value.Urgent).TakeWhile(_ => started.Elapsed < Budget);
        var options = new ParallelOptions { MaxDegreeOfParallelism = TimersAtOnce, CancellationToken = cancel };
        await Parallel.ForEachAsync(inTime, options, async (row, _) => Interlocked.Add(ref missed, await RunAsync(row, cancel) ? 1 : 0));
        if (missed > 0)
        {
            Instruments.OverdueTimers.Add(missed);
            log.LogError("{Count} timer(s) did not come from their queue in time, and were run by the sweep", missed);
            var now = clock.GetUtcNow();
            await tables.Sweep.UpdateAsync(
                OutageWatch.Partition, Tables.Only, state => state is null ? null : state with { TimerMissedAt = now }, cancel);
        }
    }

    // Returns whether anything depended on the timer. A write that failed can leave a row that stands for nothing.
    private async Task<bool> RunAsync(Row<TimerMessage> row, CancellationToken cancel)
    {
        try
        {
            var isLive = await IsLiveAsync(row.Value, cancel);
            await stage.FireAsync(row.Value, cancel);
            await tables.Timers.DeleteAsync(row.Partition, row.Key, cancel);
            return isLive;
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            log.LogError(error, "An overdue timer failed, and will be tried again");
            await timers.PutOffAsync(row, clock.GetUtcNow() + RetryAfter, cancel);
            return true;
        }
    }

    private async Task<bool> IsLiveAsync(TimerMessage timer, CancellationToken cancel) =>
        timer.Kind != TimerKind.Wake || (await tables.Charts.FindAsync(timer.Subject, Tables.Only, cancel))?.Wake?.Id == timer.Id;
}
