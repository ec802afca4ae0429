using System.Diagnostics.Metrics;
using System.Text;
using System.Text.Json;
using Azure;
using Azure.Core;
using Azure.Storage.Queues;
using Azure.Storage.Queues.Models;
using Microsoft.Extensions.Configuration;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Operations;

/// <summary><c>Age</c> is how long the message at the front has waited. <c>Waiting</c> counts timers that are not due yet too.</summary>
public sealed record QueueState(string Queue, int Waiting, TimeSpan Age, int Poisoned);

/// <summary>Looks at the stages' queues from outside.</summary>
public sealed class QueueWatch(StorageAccount account, IConfiguration configuration, Func<TokenCredential> credential, TimeProvider clock)
{
    private static readonly TimeSpan RecordEvery = TimeSpan.FromSeconds(55);
    private DateTimeOffset recordedAt;

    public static string PoisonOf(string queue) => queue + "-poison";

    public Task<QueueState[]> ReadAsync(CancellationToken cancel) => Task.WhenAll(QueueNames.All.Select(async name =>
    {
        var waiting = await CountAsync(name, cancel);
        var since = waiting == 0 ? null : WaitingSince(name, (await Raw(name).PeekMessageAsync(cancel)).Value);
        return new QueueState(name, waiting, clock.GetUtcNow() - since ?? TimeSpan.Zero, await CountAsync(PoisonOf(name), cancel));
    }));

    /// <summary>Records the queues' metrics, at most once a minute and only if they are exported. The sweep's timer calls it.</summary>
    public async Task RecordAsync(CancellationToken cancel)
    {
        if (!Instruments.QueueDepth.Enabled || clock.GetUtcNow() - recordedAt < RecordEvery)
        {
            return;
        }

        recordedAt = clock.GetUtcNow();
        foreach (var state in await ReadAsync(cancel))
        {
            Record(Instruments.QueueDepth, state.Waiting);
            Record(Instruments.QueueAge, Math.Max(0, (long)state.Age.TotalSeconds));
            Record(Instruments.Poisoned, state.Poisoned);
            void Record(Gauge<long> gauge, long value) => gauge.Record(value, new KeyValuePair<string, object?>("queue", state.Queue));
        }
    }

    // A timer has waited only since it fell due.
    private static DateTimeOffset? WaitingSince(string queue, PeekedMessage? front)
    {
        if (front is null || queue is not (QueueNames.Timers or QueueNames.UrgentTimers))
        {
            return front?.InsertedOn;
        }

        try
        {
            var json = Encoding.UTF8.GetString(Convert.FromBase64String(front.Body.ToString()));
            return StageQueues.Read<TimerMessage>(json).Items.Min(timer => (DateTimeOffset?)timer.DueAt);
        }
        catch (Exception error) when (error is FormatException or JsonException or InvalidOperationException or NewerFormatException)
        {
            return front.InsertedOn;
        }
    }

    /// <summary>A poison queue does not exist until its first message.</summary>
    internal async Task<int> CountAsync(string queue, CancellationToken cancel)
    {
        try
        {
            return (await account.Queue(queue).GetPropertiesAsync(cancel)).Value.ApproximateMessagesCount;
        }
        catch (RequestFailedException error) when (error.Status == 404)
        {
            return 0;
        }
    }

    /// <summary>A client that decodes nothing, since one message that is not base64 would fail every read of its queue.</summary>
    internal QueueClient Raw(string queue) => configuration[StorageAccount.Setting] is { Length: > 0 } connection
        ? new QueueClient(connection, account.Queue(queue).Name)
        : new QueueClient(account.Queue(queue).Uri, credential());
}
