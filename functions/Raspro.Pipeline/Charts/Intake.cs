using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;

namespace Raspro.Pipeline.Charts;

/// <summary>The part of a chart that arriving readings change. Times ending in Ms are measured; those ending in At are the service's.</summary>
public sealed class Intake
{
    /// <summary>Packed entries that are not in the readings table yet.</summary>
    public byte[] Recent { get; set; } = [];

    /// <summary>The readings table holds nothing from this time on.</summary>
    public long? MovedUntilMs { get; set; }

    /// <summary>The newest entry's time.</summary>
    public long? LatestMs { get; set; }

    public DateTimeOffset? LastMessageAt { get; set; }

    /// <summary>The newest time in the last message. It is behind <see cref="LatestMs"/> when another source runs ahead.</summary>
    public long? LastMessageMs { get; set; }

    /// <summary>Between the last two messages. The timer waits this long, and a little more, before it closes a window.</summary>
    public double MessageGapSeconds { get; set; }

    /// <summary>How far a device that streams in step with real time runs behind it. Its readings are news, not backlog.</summary>
    public long ClockLagMs { get; set; }

    /// <summary>When the patient was last known to be monitored, or was paired.</summary>
    public DateTimeOffset? HeardAt { get; set; }

    /// <summary>The newest usable value of each sensor.</summary>
    public Dictionary<string, LatestValue> Values { get; init; } = [];

    public ArrivalWatch Watch { get; init; } = new();

    /// <summary>Counts the changes to the log.</summary>
    public long Revision { get; set; }

    /// <summary>Stretches whose windows have yet to be assessed, or assessed again.</summary>
    public List<PendingSpan> Pending { get; init; } = [];

    /// <summary>Windows that end by this time are closed.</summary>
    public long? ClosedUntilMs { get; set; }

    /// <summary>When closed windows were last sent on. Null when none is on its way.</summary>
    public DateTimeOffset? SummarizeQueuedAt { get; set; }

    /// <summary>Breaches in a backlog, which wait to be assessed in order with its windows.</summary>
    public List<Notice> OldBreaches { get; init; } = [];

    /// <summary>Of the last messages that had no usable clock.</summary>
    public List<string> Fingerprints { get; init; } = [];

    public bool HasClosedWindows => Pending.Exists(span => span.FromMs < ClosedUntilMs);

    /// <summary>The present, by the device's clock.</summary>
    public DateTimeOffset Present(DateTimeOffset now) => now.AddMilliseconds(-ClockLagMs);

    internal void MarkPending(long fromMs, long toMs, bool history)
    {
        const int maxSpans = 100;
        Pending.RemoveAll(span => span.History == history && span.FromMs >= fromMs && span.ToMs <= toMs);
        Pending.Add(new PendingSpan(fromMs, toMs, Revision, history));
        Pending.Sort((a, b) => a.FromMs.CompareTo(b.FromMs));
        if (Pending.FindAll(span => span.History == history) is [.., var before, var last] and { Count: > maxSpans })
        {
            // The newest are joined, since a job for the oldest may be on its way and must still find its span.
            Pending.Remove(last);
            Pending[Pending.IndexOf(before)] = before with { ToMs = Math.Max(before.ToMs, last.ToMs), Revision = Math.Max(before.Revision, last.Revision) };
        }
    }

    /// <summary>Takes out what a job read at the given revision. Returns false when nothing was waiting for it.</summary>
    internal bool Settle(long fromMs, long toMs, long revision)
    {
        var done = Pending.FindAll(span => span.Revision <= revision && span.FromMs >= fromMs && span.FromMs < toMs);
        Pending.RemoveAll(done.Contains);
        Pending.AddRange(done.Where(span => span.ToMs > toMs).Select(span => span with { FromMs = toMs }));
        Pending.Sort((a, b) => a.FromMs.CompareTo(b.FromMs));
        return done.Count > 0;
    }
}

/// <summary><c>History</c> says that imported or replayed readings made it pending. A window is news if any other span overlaps it.</summary>
public sealed record PendingSpan(long FromMs, long ToMs, long Revision, bool History = false)
{
    internal bool Overlaps(Window window) => FromMs < window.End.ToUnixTimeMilliseconds() && ToMs > window.Start.ToUnixTimeMilliseconds();
}

public sealed record LatestValue(long TimeMs, double Value);
