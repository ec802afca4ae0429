using System.Collections.Concurrent;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>The last sign of life from one of the hub's partitions.</summary>
/// <param name="HeardAt">When its newest stored message reached the hub.</param>
/// <param name="Expected">Its patients, by when their next reading will be well overdue.</param>
public sealed record HubHeartbeat(DateTimeOffset HeardAt, IReadOnlyList<ExpectedPatients> Expected);

public sealed record ExpectedPatients(DateTimeOffset OverdueAt, int Count);

/// <summary>
/// Keeps a heartbeat for each partition of the hub. A worker counts the patients whom it has heard since it began to read a partition,
/// so after a restart the count is too low for a while. That can only cause silence alerts that an outage would have held.
/// </summary>
public sealed class HubHeartbeats(Tables tables, TimeProvider clock)
{
    private const string Partition = "hub";

    // Keeps a row small where plans expect readings days apart. The latest times are left out.
    private const int MostTimes = 500;
    private const long StepMs = 30_000;
    private static readonly TimeSpan WriteEvery = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, Tally> tallies = new();

    /// <summary>Stores the heartbeats of the partitions that have been heard, each at most twice a minute.</summary>
    public async Task FlushAsync(CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        foreach (var (partition, tally) in tallies)
        {
            if (tally.Take(now) is { } heartbeat)
            {
                await tables.Heartbeats.PutAsync(Partition, partition, heartbeat, cancel);
            }
        }
    }

    /// <param name="partition">Of the hub.</param>
    /// <param name="receivedAt">When the message reached the hub.</param>
    /// <param name="patientId">Whose it was.</param>
    /// <param name="overdueAt">Null when no further reading is expected.</param>
    internal void Note(string partition, DateTimeOffset receivedAt, string patientId, DateTimeOffset? overdueAt) =>
        tallies.GetOrAdd(partition, _ => new Tally()).Note(receivedAt, patientId, overdueAt);

    internal ValueTask<Dictionary<string, HubHeartbeat>> ReadAsync(CancellationToken cancel) =>
        tables.Heartbeats.PartitionAsync(Partition, cancel).ToDictionaryAsync(row => row.Key, row => row.Value, null, cancel);

    private sealed class Tally
    {
        private readonly Dictionary<string, DateTimeOffset> overdue = [];
        private DateTimeOffset heardAt;
        private DateTimeOffset writtenAt;
        private bool hasNews;

        public void Note(DateTimeOffset receivedAt, string patientId, DateTimeOffset? overdueAt)
        {
            lock (overdue)
            {
                hasNews = true;
                heardAt = receivedAt > heardAt ? receivedAt : heardAt;
                overdue[patientId] = overdueAt ?? DateTimeOffset.MinValue;
            }
        }

        public HubHeartbeat? Take(DateTimeOffset now)
        {
            lock (overdue)
            {
                if (!hasNews || now - writtenAt < WriteEvery)
                {
                    return null;
                }

                hasNews = false;
                writtenAt = now;

                // Whoever fell overdue while others were still heard is silent for a reason of their own.
                foreach (var patientId in overdue.Where(patient => patient.Value < heardAt).Select(patient => patient.Key).ToList())
                {
                    overdue.Remove(patientId);
                }

                var expected = overdue.Values.CountBy(at => at.ToUnixTimeMilliseconds() / StepMs * StepMs)
                    .OrderBy(step => step.Key)
                    .Take(MostTimes)
                    .Select(step => new ExpectedPatients(DateTimeOffset.FromUnixTimeMilliseconds(step.Key), step.Value));
                return new HubHeartbeat(heardAt, [.. expected]);
            }
        }
    }
}
