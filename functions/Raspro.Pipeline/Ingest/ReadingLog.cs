using System.Runtime.CompilerServices;
using Raspro.Clinical;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>Five minutes of one patient's entries.</summary>
public sealed record ReadingBucket(byte[] Entries);

/// <summary>A patient's sources have sent more values than can be stored.</summary>
public sealed class FloodException()
    : BadInputException($"The patient has over {ReadingLog.MaxEntriesPerBucket} values in five minutes. Sample less often.");

/// <summary>
/// A patient's readings. New ones go into the chart, in the same write as the work they cause, so a crash cannot part the two.
/// A later message moves them on to the readings table.
/// </summary>
public sealed class ReadingLog(Tables tables)
{
    /// <summary>66 values a second. It keeps a bucket under the limit of a table row.</summary>
    public const int MaxEntriesPerBucket = 20_000;

    /// <summary>Further room in a bucket, for the sources that send little while another floods it.</summary>
    internal const int ReservedEntries = 2000;

    /// <summary>A chart holds more packed entries than this only when one message brought them.</summary>
    internal const int MostRecentBytes = 48 * 1024;

    internal const long BucketMs = 5 * 60_000;

    // Moving fewer would cost a write for almost every message of a slow device.
    private const int MoveFrom = 200;

    /// <summary>Entries from <paramref name="fromMs"/>, included, to <paramref name="toMs"/>, excluded, in order.</summary>
    public async IAsyncEnumerable<Entry> EntriesAsync(Chart chart, long fromMs, long toMs, [EnumeratorCancellation] CancellationToken cancel)
    {
        bool Wanted(Entry entry) => entry.TimeMs >= fromMs && entry.TimeMs < toMs;
        var recent = new Queue<Entry>(EntryPacking.Unpack(chart.Intake.Recent).Where(Wanted));
        await foreach (var bucket in BucketsAsync(chart, fromMs, toMs, cancel))
        {
            var stored = EntryPacking.Unpack(bucket.Entries);
            List<Entry> alongside = [];
            while (recent.TryPeek(out var next) && next.TimeMs <= stored[^1].TimeMs)
            {
                alongside.Add(recent.Dequeue());
            }

            foreach (var entry in Entry.Union(stored, alongside).Where(Wanted))
            {
                yield return entry;
            }
        }

        foreach (var entry in recent)
        {
            yield return entry;
        }
    }

    public IAsyncEnumerable<Reading> ReadingsAsync(Chart chart, long fromMs, long toMs, CancellationToken cancel) =>
        EntriesAsync(chart, fromMs, toMs, cancel).Where(entry => entry.Refused is null).Select(entry => entry.Reading);

    /// <summary>Moves the chart's entries from before a time to the readings table. The caller then saves the chart.</summary>
    public async Task MoveAsync(Chart chart, long beforeMs, CancellationToken cancel)
    {
        var entries = EntryPacking.Unpack(chart.Intake.Recent).ToLookup(entry => entry.TimeMs < beforeMs);
        if (!entries.Contains(true))
        {
            return;
        }

        await tables.Readings.MergeAsync(
            chart.Id,
            entries[true].GroupBy(entry => BucketOf(entry.TimeMs)).Select(bucket => (RowKeys.Time(bucket.Key), new ReadingBucket(EntryPacking.Pack(bucket)))),
            (stored, added) => new ReadingBucket(EntryPacking.Pack(Entry.Union(EntryPacking.Unpack(stored.Entries), EntryPacking.Unpack(added.Entries)))),
            cancel);
        chart.Intake.MovedUntilMs = Math.Max(chart.Intake.MovedUntilMs ?? long.MinValue, entries[true].Last().TimeMs + 1);
        chart.Intake.Recent = EntryPacking.Pack(entries[false]);
    }

    /// <summary>Whether the next message will move entries out of the chart.</summary>
    internal static bool IsFull(Intake intake) => IsFull(EntryPacking.Unpack(intake.Recent), intake.LatestMs);

    /// <summary>Of entries in order, those that the log does not hold yet.</summary>
    /// <exception cref="FloodException">They would overfill a bucket.</exception>
    internal async Task<List<Entry>> NewAsync(Chart chart, List<Entry> entries, bool mayUseReserve, CancellationToken cancel)
    {
        var limit = MaxEntriesPerBucket + (mayUseReserve ? ReservedEntries : 0);
        List<Entry> added = [];
        foreach (var run in Runs(entries))
        {
            var known = await EntriesAsync(chart, BucketOf(run[0].TimeMs), BucketOf(run[^1].TimeMs) + BucketMs, cancel).ToListAsync(cancel);
            var fresh = run.FindAll(entry => known.BinarySearch(entry, Entry.Order) < 0);
            var filled = fresh.Select(entry => BucketOf(entry.TimeMs)).ToHashSet();
            if (known.Concat(fresh).CountBy(entry => BucketOf(entry.TimeMs)).Any(bucket => bucket.Value > limit && filled.Contains(bucket.Key)))
            {
                throw new FloodException();
            }

            added.AddRange(fresh);
        }

        return added;
    }

    /// <param name="chart">Takes the entries.</param>
    /// <param name="added">From <see cref="NewAsync"/>.</param>
    /// <param name="mayMove">
    /// False while the chart holds entries that are not stored yet. If those reached the table and the chart's write then failed,
    /// the next try would take them for known, and never judge them.
    /// </param>
    /// <param name="cancel">Stops a move.</param>
    internal async Task AppendAsync(Chart chart, List<Entry> added, bool mayMove, CancellationToken cancel)
    {
        var recent = EntryPacking.Unpack(chart.Intake.Recent);
        if (mayMove && IsFull(recent, chart.Intake.LatestMs))
        {
            await MoveAsync(chart, BucketOf(chart.Intake.LatestMs!.Value), cancel);
            recent = EntryPacking.Unpack(chart.Intake.Recent);
        }

        var packed = EntryPacking.Pack(Entry.Union(recent, added));
        if (mayMove && packed.Length > MostRecentBytes && recent.Count > 0)
        {
            await MoveAsync(chart, long.MaxValue, cancel);
            packed = EntryPacking.Pack(added);
        }

        chart.Intake.Recent = packed;
    }

    private static bool IsFull(List<Entry> recent, long? latestMs) =>
        latestMs is { } latest && recent.Count(entry => entry.TimeMs < BucketOf(latest)) >= MoveFrom;

    private static long BucketOf(long timeMs) => timeMs - (((timeMs % BucketMs) + BucketMs) % BucketMs);

    // Splits where a day passes, so that one stray time does not read months of history.
    private static IEnumerable<List<Entry>> Runs(List<Entry> entries)
    {
        for (int first = 0, next = 1; next <= entries.Count; next++)
        {
            if (next == entries.Count || entries[next].TimeMs - entries[next - 1].TimeMs > 86_400_000)
            {
                yield return entries.GetRange(first, next - first);
                first = next;
            }
        }
    }

    private async IAsyncEnumerable<ReadingBucket> BucketsAsync(Chart chart, long fromMs, long toMs, [EnumeratorCancellation] CancellationToken cancel)
    {
        if (chart.Intake.MovedUntilMs is not { } movedUntil || fromMs >= movedUntil)
        {
            yield break;
        }

        var (first, end) = (BucketOf(fromMs), Math.Min(toMs, movedUntil));
        if (end - first > BucketMs)
        {
            await foreach (var row in tables.Readings.RangeAsync(chart.Id, RowKeys.Time(first), RowKeys.Time(end), cancel, pageSize: 300))
            {
                yield return row.Value;
            }
        }
        else if (await tables.Readings.FindAsync(chart.Id, RowKeys.Time(first), cancel) is { } only)
        {
            yield return only;
        }
    }
}
