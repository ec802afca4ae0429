using Azure.Data.Tables;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Timers;

/// <summary>
/// Arms timers. Each is a delayed queue message, and a row under its due time that stays until the timer has run.
/// A row that outlasts its time therefore shows a message that was lost, poisoned or held up.
/// </summary>
public sealed class TimerStore(Tables tables, StageQueues queues, TimeProvider clock)
{
    internal Task ArmAsync(TimerMessage timer, CancellationToken cancel) =>
        Task.WhenAll(SendAsync(timer, cancel), RecordAsync(timer, cancel));

    /// <summary>For a timer that each of its repeats would arm again. An equal one that is still waiting stands for it.</summary>
    internal async Task ArmOnceAsync(TimerMessage timer, CancellationToken cancel)
    {
        if (await tables.Timers.FindAsync(Partition(timer.DueAt), Key(timer), cancel) is null)
        {
            // The row comes second, so that it never stands for a message that failed to go.
            await SendAsync(timer, cancel);
            await RecordAsync(timer, cancel);
        }
    }

    /// <summary>Only the message, for a timer that has its row.</summary>
    internal Task SendAsync(TimerMessage timer, CancellationToken cancel) =>
        queues.SendLaterAsync(timer.Queue, timer, timer.DueAt - clock.GetUtcNow(), cancel);

    /// <summary>The timer has run, or is no longer needed.</summary>
    internal Task CompleteAsync(TimerMessage timer, CancellationToken cancel) =>
        tables.Timers.DeleteAsync(Partition(timer.DueAt), Key(timer), cancel);

    /// <summary>Timers that were due before a time, to the second, and have not run. Oldest first.</summary>
    internal IAsyncEnumerable<Row<TimerMessage>> DueBeforeAsync(DateTimeOffset time, int pageSize, CancellationToken cancel) =>
        tables.Timers.QueryAsync(TableClient.CreateQueryFilter($"PartitionKey lt {Partition(time)}"), cancel, pageSize);

    /// <summary>Moves a row out of the way of those behind it. The timer keeps its due time.</summary>
    internal async Task PutOffAsync(Row<TimerMessage> row, DateTimeOffset until, CancellationToken cancel)
    {
        await tables.Timers.PutAsync(Partition(until), row.Key, row.Value, cancel);
        await tables.Timers.DeleteAsync(row.Partition, row.Key, cancel);
    }

    private static string Partition(DateTimeOffset dueAt) => RowKeys.Time(dueAt)[..^3];

    private static string Key(TimerMessage timer) => StoredJson.Hash(FormattableString.Invariant(
        $"{timer.Kind} {timer.Subject} {timer.Id} {timer.Version} {timer.DueAt.UtcTicks}"));

    private Task RecordAsync(TimerMessage timer, CancellationToken cancel) =>
        tables.Timers.PutAsync(Partition(timer.DueAt), Key(timer), timer, cancel);
}
