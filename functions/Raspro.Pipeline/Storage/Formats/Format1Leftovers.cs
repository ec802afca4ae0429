using Azure.Data.Tables;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Storage.Formats;

/// <summary>Takes over the work that workers of format 1 leave behind, before an upgrade and while they run beside newer ones.</summary>
public sealed class Format1Leftovers(Tables tables, TimerStore timers, QuantizeStage quantize, TimeProvider clock)
{
    // What format 1 says of a message whose chart or pairing it cannot read.
    private const string RefusedNewerRow = $"Processing failed with {nameof(InvalidOperationException)}.";

    private const int MessagesAtOnce = 100;

    // A message that an old worker refused may have waited at the hub since before the upgrade.
    private static readonly TimeSpan HubBacklog = TimeSpan.FromHours(1);

    public Task TakeOverAsync(DateTimeOffset beganAt, CancellationToken cancel) =>
        Task.WhenAll(StoreRefusedAsync(beganAt - HubBacklog, cancel), ArmTextsAsync(cancel));

    // An old worker quarantines, unchecked, a message for a chart in a newer format. It is stored here as the live message that it is.
    private async Task StoreRefusedAsync(DateTimeOffset since, CancellationToken cancel)
    {
        var filter = TableClient.CreateQueryFilter(
            $"PartitionKey eq {Quarantine.Partition} and RowKey lt {RowKeys.NewestFirst(since)} and Format eq {1}");
        var refused = await tables.Quarantine.QueryAsync(filter, cancel)
            .Where(row => row.Value.Reason.StartsWith(RefusedNewerRow, StringComparison.Ordinal))
            .OrderBy(row => row.Value.ReceivedAt)
            .ToListAsync(cancel);
        foreach (var rows in refused.Chunk(MessagesAtOnce))
        {
            var messages = rows.Select(row => new DeviceMessage(row.Value.DeviceId, row.Value.Body, row.Value.ReceivedAt));
            await quantize.RunAsync([.. messages], cancel);

            // One that is refused again has a new row by now, which stays.
            await Task.WhenAll(rows.Select(row => tables.Quarantine.TryDeleteAsync(row, cancel)));
        }
    }

    private async Task ArmTextsAsync(CancellationToken cancel)
    {
        await foreach (var row in tables.Unfinished.QueryAsync(null, cancel))
        {
            var text = row.Value;
            var kind = text.TextId is null ? TimerKind.Bundle : TimerKind.Text;

            // An old worker writes this row first and the text second, and may be between the two.
            var dueAt = new[] { clock.GetUtcNow(), text.Since + SweepStage.Interval }.Max();
            var timer = new TimerMessage(kind, text.PhoneKey, text.TextId ?? "", dueAt) { Urgent = Text.IsUrgent(text.Rank) };
            await timers.ArmAsync(timer, cancel);
            await tables.Unfinished.TryDeleteAsync(row, cancel);
        }
    }
}
