namespace Raspro.Files.Times;

/// <summary>Turns a file's local times, in the file's order, into UTC. Times are milliseconds from 1970.</summary>
/// <param name="zone">The zone.</param>
/// <param name="newestFirst">Which way the file runs, which says which pass of a repeated hour comes first.</param>
internal sealed class LocalClock(TimeZoneInfo zone, bool newestFirst)
{
    /// <summary>Every zone in use changes its offset on a quarter hour.</summary>
    private const long QuarterMs = 15 * 60_000;

    private long quarter = long.MinValue;
    private long earlierOffsetMs;
    private long laterOffsetMs;
    private long previousMs;
    private long previousStepMs;
    private bool secondPass;

    public TimeZoneInfo Zone => zone;

    /// <summary>Whether a time fell in the hour that spring skips.</summary>
    public bool MetSkippedTime { get; private set; }

    /// <summary>Whether a time fell in the hour that autumn repeats.</summary>
    public bool MetRepeatedTime { get; private set; }

    public long ToUtc(long localMs)
    {
        var (wasRepeated, step) = (earlierOffsetMs != laterOffsetMs, newestFirst ? previousMs - localMs : localMs - previousMs);
        if (localMs < quarter || localMs >= quarter + QuarterMs)
        {
            LookUp(localMs);
        }

        // The clock has gone back when the times do, or when hourly rows show the same time twice.
        var shift = earlierOffsetMs - laterOffsetMs;
        secondPass = wasRepeated && Math.Abs(step) < shift && (secondPass || step < 0 || (step == 0 && previousStepMs == shift));
        (previousMs, previousStepMs) = (localMs, step);
        return localMs - (secondPass == newestFirst ? earlierOffsetMs : laterOffsetMs);
    }

    private void LookUp(long localMs)
    {
        quarter = localMs - (((localMs % QuarterMs) + QuarterMs) % QuarterMs);
        var local = new DateTime(DateTime.UnixEpoch.Ticks + (quarter * TimeSpan.TicksPerMillisecond), DateTimeKind.Unspecified);
        var (skipped, repeated) = (zone.IsInvalidTime(local), zone.IsAmbiguousTime(local));

        // A time that should not exist comes from a clock that has not been put forward yet.
        var offsets = repeated ? zone.GetAmbiguousTimeOffsets(local) : [zone.GetUtcOffset(skipped ? local.AddDays(-1) : local)];
        (earlierOffsetMs, laterOffsetMs) = ((long)offsets.Max().TotalMilliseconds, (long)offsets.Min().TotalMilliseconds);
        MetSkippedTime |= skipped;
        MetRepeatedTime |= repeated;
    }
}
