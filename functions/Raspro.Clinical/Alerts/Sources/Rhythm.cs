using System.Runtime.CompilerServices;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Sources;

/// <summary>How often one sensor of one device is heard from, so that a watch is missed in minutes and a cuff only after a day.</summary>
public sealed class Rhythm
{
    /// <summary>How long a device may be quiet while nothing is known of its habits.</summary>
    public const long UnknownMs = 36 * 3_600_000L;

    // A spell of this many readings, over this long, is regular. Three cuff readings in a row are not.
    private const int RegularReadings = 4;
    private const long RegularMs = 2 * 60_000;

    // A habit is known after this many pauses, and its longest pause is remembered for a week.
    private const int HabitPauses = 4;
    private const long HabitMs = 7 * 86_400_000L;

    /// <summary>The start of the present spell: readings that each came before the plan would have missed them.</summary>
    public long SpellStartMs { get; set; }

    public int SpellReadings { get; set; }

    /// <summary>Between the last two readings of a spell.</summary>
    public long IntervalMs { get; set; }

    /// <summary>Whether the present spell, or the one before it, was regular.</summary>
    public bool Regular { get; set; }

    public int Pauses { get; set; }

    public long LongestPauseMs { get; set; }

    public long LongestPauseEndMs { get; set; }

    /// <summary>Takes a reading's time, and the time of the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Take(long timeMs, long? previousMs, long silentAfterMs)
    {
        if (timeMs - previousMs is { } intervalMs && intervalMs <= silentAfterMs)
        {
            IntervalMs = intervalMs;
            SpellReadings = Math.Min(SpellReadings + 1, RegularReadings);
            Regular = Regular || IsRegular(timeMs);
            return;
        }

        if (previousMs is { } lastMs)
        {
            Regular = IsRegular(lastMs);
            Pauses = Math.Min(Pauses + 1, HabitPauses);
            if (timeMs - lastMs >= LongestPauseMs || timeMs - LongestPauseEndMs > HabitMs)
            {
                LongestPauseMs = timeMs - lastMs;
                LongestPauseEndMs = timeMs;
            }
        }

        SpellStartMs = timeMs;
        SpellReadings = 1;
    }

    /// <summary>How long after it was last heard the sensor is missed. It is never sooner than the plan says.</summary>
    internal long MissedAfterMs(MonitoringSettings monitoring)
    {
        if (Regular)
        {
            return Math.Max(monitoring.SilentAfterMs, IntervalMs + (long)(monitoring.GraceMinutes * 60_000));
        }

        return Math.Max(monitoring.SilentAfterMs, Pauses >= HabitPauses ? 2 * LongestPauseMs : UnknownMs);
    }

    internal void Shift(long byMs)
    {
        SpellStartMs += byMs;
        LongestPauseEndMs += byMs;
    }

    private bool IsRegular(long untilMs) => SpellReadings >= RegularReadings && untilMs - SpellStartMs >= RegularMs;
}
