namespace Raspro.Clinical.Alerts.Sources;

/// <summary>
/// How far a source's clock is behind the service's. One old message could be a backlog or a slow clock. Two that are equally old,
/// though they arrived apart, are a slow clock: readings of 07:00 and 07:01 that arrive at 08:00 and 08:01 are an hour behind, and live.
/// </summary>
public sealed class SourceClock
{
    // Two lags this near are the same, and a clock this nearly right is left alone.
    private const long ToleranceMs = 60_000;

    // Times are often whole seconds, so messages closer than this are compared with an earlier one.
    private const long GrainMs = 2000;

    /// <summary>Add it to the source's times to get the service's.</summary>
    public long OffsetMs { get; set; }

    /// <summary>The arrival of the message that the next is compared with.</summary>
    public long? ArrivalMs { get; set; }

    /// <summary>How old that message's newest value was when it arrived.</summary>
    public long LagMs { get; set; }

    /// <summary>Between that message and the one before it.</summary>
    public long GapMs { get; set; }

    /// <summary>The offset that a message would leave, without taking it.</summary>
    public long OffsetAfter(long arrivalMs, long newestMs)
    {
        var lagMs = arrivalMs - newestMs;
        var isNewOffset = IsInStep(arrivalMs, newestMs) && lagMs - OffsetMs > ToleranceMs;

        // Nothing is measured after it arrives, so the offset is never more than the lag.
        return isNewOffset ? lagMs : Math.Min(OffsetMs, lagMs);
    }

    /// <summary>Whether a message shows that the clock is further behind than was known, and so that the last one was live too.</summary>
    public bool RevealsSlowClock(DateTimeOffset arrivedAt, long newestMs) => OffsetAfter(arrivedAt.ToUnixTimeMilliseconds(), newestMs) > OffsetMs;

    /// <summary>Whether the source's time has moved on as much as the service's since the last message.</summary>
    internal bool IsInStep(long arrivalMs, long newestMs)
    {
        var gapMs = arrivalMs - ArrivalMs ?? 0;
        return gapMs > 0 && Math.Abs(arrivalMs - newestMs - LagMs) <= Math.Min(gapMs / 2, ToleranceMs);
    }

    /// <summary>Whether a message came just when the next live one was due, and covers no more time than has passed.</summary>
    /// <param name="arrivalMs">When it reached the hub.</param>
    /// <param name="coveredMs">From its first reading to its last.</param>
    /// <param name="paceMs">The usual time between the source's readings, or 0. A batch of any size is due once they have been measured.</param>
    internal bool IsOnSchedule(long arrivalMs, long coveredMs, long paceMs)
    {
        var gapMs = arrivalMs - ArrivalMs ?? 0;
        var onTime = IsAbout(gapMs, GapMs) || IsAbout(gapMs - coveredMs, paceMs);
        var lastWasLive = LagMs - OffsetMs <= ToleranceMs;
        return gapMs > 0 && lastWasLive && onTime && coveredMs <= gapMs + GrainMs;
    }

    internal void Take(long arrivalMs, long newestMs)
    {
        if (arrivalMs < ArrivalMs)
        {
            return;
        }

        OffsetMs = OffsetAfter(arrivalMs, newestMs);
        var lagMs = arrivalMs - newestMs;
        var gapMs = arrivalMs - ArrivalMs;
        if (gapMs is null or >= GrainMs || Math.Abs(lagMs - LagMs) > GrainMs)
        {
            ArrivalMs = arrivalMs;
            LagMs = lagMs;
            GapMs = gapMs ?? 0;
        }
    }

    private static bool IsAbout(long ms, long usualMs) => usualMs > 0 && Math.Abs(ms - usualMs) <= (usualMs / 4) + Math.Min(GrainMs, usualMs / 2);
}
