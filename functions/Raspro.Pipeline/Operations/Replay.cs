using System.Globalization;
using System.Runtime.CompilerServices;
using Azure.Messaging.EventHubs;
using Azure.Messaging.EventHubs.Consumer;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Stages;

namespace Raspro.Pipeline.Operations;

/// <summary>By arrival at the hub: <c>From</c> is included and <c>To</c> is not. A null device means all of them.</summary>
public sealed record ReplayRange(DateTimeOffset From, DateTimeOffset? To = null, string? DeviceId = null);

/// <summary>What one partition gave. With <c>RetainedFrom</c>, the hub had already dropped its events from before that time.</summary>
public sealed record ReplayedPartition(string Partition, long Messages, DateTime? RetainedFrom);

/// <summary>Reads the hub's retained events again. Known readings change nothing, and old ones that are new are stored as history.</summary>
public sealed class Replay(QuantizeStage quantize)
{
    private const int BatchSize = 100;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>Each partition ends with the last event that it held when its turn came.</summary>
    public async IAsyncEnumerable<ReplayedPartition> RunAsync(EventHubConsumerClient hub, ReplayRange range, [EnumeratorCancellation] CancellationToken cancel)
    {
        foreach (var id in await hub.GetPartitionIdsAsync(cancel))
        {
            var partition = await hub.GetPartitionPropertiesAsync(id, cancel);
            yield return partition.IsEmpty || partition.LastEnqueuedTime < range.From
                ? new ReplayedPartition(id, 0, null)
                : await ReadAsync(hub, partition, range, cancel);
        }
    }

    private static DeviceMessage? Read(EventData data) => HubEvents.Read(
        data.EventBody.ToArray(),
        name => data.SystemProperties.GetValueOrDefault(name) switch
        {
            null => null,
            DateTime or DateTimeOffset => ((IFormattable)data.SystemProperties[name]).ToString("O", CultureInfo.InvariantCulture),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture),
        },
        data.EnqueuedTime);

    private async Task<ReplayedPartition> ReadAsync(EventHubConsumerClient hub, PartitionProperties partition, ReplayRange range, CancellationToken cancel)
    {
        List<DeviceMessage> batch = [];
        var (count, retainedFrom) = (0L, default(DateTime?));

        // A position by time leaves out the events of that very millisecond.
        var start = EventPosition.FromEnqueuedTime(range.From.AddMilliseconds(-1));
        await foreach (var item in hub.ReadEventsFromPartitionAsync(partition.Id, start, new ReadEventOptions { MaximumWaitTime = Patience }, cancel))
        {
            var data = item.Data
                ?? throw new TimeoutException(
                    $"The hub stopped answering in partition {partition.Id}. Run the replay again; what it has stored is not stored twice.");
            if (data.SequenceNumber == partition.BeginningSequenceNumber && data.SequenceNumber > 0 && data.EnqueuedTime > range.From)
            {
                retainedFrom = data.EnqueuedTime.UtcDateTime;
            }

            if (data.EnqueuedTime >= range.To)
            {
                break;
            }

            if (Read(data) is { } message && (range.DeviceId ?? message.DeviceId) == message.DeviceId)
            {
                batch.Add(message with { Replayed = true });
                if (++count % BatchSize == 0)
                {
                    await quantize.RunAsync(batch, cancel);
                    batch = [];
                }
            }

            if (data.SequenceNumber >= partition.LastEnqueuedSequenceNumber)
            {
                break;
            }
        }

        await quantize.RunAsync(batch, cancel);
        return new ReplayedPartition(partition.Id, count, retainedFrom);
    }
}
