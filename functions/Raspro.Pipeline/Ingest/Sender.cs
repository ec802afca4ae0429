namespace Raspro.Pipeline.Ingest;

/// <summary>What a chart remembers of one source's messages.</summary>
public sealed class Sender
{
    public RepeatWatch Repeats { get; init; } = new();

    /// <summary>The five minutes, by the service's clock, that <see cref="Values"/> counts.</summary>
    public long Period { get; set; }

    public int Values { get; set; }

    /// <summary>Whether it sends so little that it may use the room that is kept free of floods.</summary>
    internal bool IsSparing(int adding, DateTimeOffset now) => (Period == PeriodOf(now) ? Values : 0) + adding <= ReadingLog.ReservedEntries / 2;

    internal void Count(int added, DateTimeOffset now)
    {
        Values = (Period == PeriodOf(now) ? Values : 0) + added;
        Period = PeriodOf(now);
    }

    private static long PeriodOf(DateTimeOffset now) => now.ToUnixTimeMilliseconds() / ReadingLog.BucketMs;
}
