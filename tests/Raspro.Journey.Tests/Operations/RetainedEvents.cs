using System.Runtime.CompilerServices;
using Azure.Messaging.EventHubs;
using Azure.Messaging.EventHubs.Consumer;
using Raspro.Pipeline.Ingest;

namespace Raspro.Journey.Tests.Operations;

/// <summary>A hub's endpoint behind the SDK's own client. Partition 0 holds the events, and partition 1 is empty.</summary>
internal sealed class RetainedEvents : EventHubConsumerClient
{
    private readonly List<EventData> events = [];

    /// <summary>How many events the hub had before these, and has dropped.</summary>
    public int Dropped { get; init; }

    /// <summary>The last event never comes.</summary>
    public bool Stalls { get; init; }

    public void Add(DeviceMessage message, string source = "Telemetry") => events.Add(EventHubsModelFactory.EventData(
        new BinaryData(message.Body),
        systemProperties: new Dictionary<string, object>
        {
            ["iothub-connection-device-id"] = message.DeviceId,
            ["iothub-message-source"] = source,
            ["iothub-enqueuedtime"] = message.ReceivedAt.UtcDateTime,
        },
        sequenceNumber: Dropped + events.Count,
        offsetString: "0",
        enqueuedTime: message.ReceivedAt.AddMilliseconds(40)));

    public override Task<string[]> GetPartitionIdsAsync(CancellationToken cancellationToken = default) => Task.FromResult<string[]>(["0", "1"]);

    public override Task<PartitionProperties> GetPartitionPropertiesAsync(string partitionId, CancellationToken cancellationToken = default) => Task.FromResult(
        EventHubsModelFactory.PartitionProperties(
            "hub", partitionId, partitionId == "1" || events.Count == 0, Dropped, Dropped + events.Count - 1, "0",
            events.LastOrDefault()?.EnqueuedTime ?? default));

    // Like the real one it never ends: after the last event come empty ones, each for a wait that ran out.
    public override async IAsyncEnumerable<PartitionEvent> ReadEventsFromPartitionAsync(
        string partitionId, EventPosition startingPosition, ReadEventOptions readOptions,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var after = (DateTimeOffset)typeof(EventPosition).GetProperty(
            "EnqueuedTime", System.Reflection.BindingFlags.Instance | System.Reflection.BindingFlags.NonPublic)!.GetValue(startingPosition)!;
        var context = EventHubsModelFactory.PartitionContext("localhost", "hub", "replay", partitionId);
        foreach (var data in events.SkipLast(Stalls ? 1 : 0).Where(data => partitionId == "0" && data.EnqueuedTime > after))
        {
            yield return new PartitionEvent(context, data);
        }

        while (!cancellationToken.IsCancellationRequested)
        {
            await Task.Yield();
            yield return new PartitionEvent(context, null);
        }
    }

    public override Task CloseAsync(CancellationToken cancellationToken = default) => Task.CompletedTask;
}
