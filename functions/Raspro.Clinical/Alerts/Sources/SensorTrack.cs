using System.Runtime.CompilerServices;

namespace Raspro.Clinical.Alerts.Sources;

/// <summary>
/// One sensor of one source. Its readings come in runs: a stream is a long run, and a spot check a short one.
/// Times are by the source's clock unless they say otherwise.
/// </summary>
public sealed class SensorTrack
{
    /// <summary>Readings further apart than this are separate runs.</summary>
    public const long RunGapMs = 2 * 60_000;

    /// <summary>Where symbols have durations of their own, their counts go on across a pause of up to this long.</summary>
    public const long LongestHoleMs = 20 * 60_000;

    /// <summary>A run this long is no spot check.</summary>
    public const long StreamMs = 15 * 60_000;

    // A stream has a new, faster pace once it has kept to it for this long and for this many readings.
    private const long NewPaceMs = 60_000;
    private const int NewPaceReadings = 10;

    /// <summary>The newest reading's time.</summary>
    public long? ReadingMs { get; set; }

    public double Value { get; set; }

    /// <summary>It was measured in the patient's night. Set only where the plan has night limits for it.</summary>
    public bool AtNight { get; set; }

    /// <summary>The value is high, and the patient's circumstances explain that.</summary>
    public bool Explained { get; set; }

    /// <summary>It has sent a long run, so a short one is a fragment of a stream.</summary>
    public bool Streams { get; set; }

    /// <summary>The present run began soon after the one before it, and carries on its counts.</summary>
    public bool Resumed { get; set; }

    /// <summary>When it last showed that the patient is monitored, by the service's clock.</summary>
    public long HeardMs { get; set; }

    public long RunStartMs { get; set; }

    /// <summary>Readings in the present run.</summary>
    public int RunLength { get; set; }

    public RunState Run { get; set; }

    /// <summary>The longest recent interval within a run. 0 while unknown.</summary>
    public long PaceMs { get; set; }

    public long PaceSeenMs { get; set; }

    /// <summary>Readings that have come faster than the pace since it was last seen.</summary>
    public int Faster { get; set; }

    /// <summary>Set for late readings of a stream, where a reading or two by themselves are strays and no spot check.</summary>
    public bool InFragments { get; set; }

    public LimitCounts Counts { get; init; } = new();

    /// <summary>The symbol, as a level, that has lasted for its duration. 0 for none.</summary>
    public int Sustained { get; set; }

    /// <summary>The newest reading that showed <see cref="Sustained"/>.</summary>
    public Sample? SustainedBy { get; set; }

    /// <summary>A dangerous value from an unreliable measurement, which waits for a better one.</summary>
    public Doubt? Doubt { get; set; }

    public Signal Signal { get; init; } = new();

    public Rhythm Rhythm { get; init; } = new();

    /// <summary>From the run's first reading to its newest.</summary>
    internal long RunMs => ReadingMs - RunStartMs ?? 0;

    /// <summary>Takes a reading that is no older than the last, and returns the time that it stands for.</summary>
    /// <param name="timeMs">Its time.</param>
    /// <param name="value">Its value.</param>
    /// <param name="typed">Whether a person typed it.</param>
    /// <param name="spansHoles">Whether the sensor's symbols have durations of their own, which may be longer than a run.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal long Advance(long timeMs, double value, bool typed, bool spansHoles)
    {
        var intervalMs = timeMs - ReadingMs ?? long.MaxValue;
        Streams = Streams || RunMs >= StreamMs;
        ReadingMs = timeMs;
        Value = value;
        if (typed || intervalMs > RunGapMs)
        {
            // A device whose last run was one reading takes spot readings, so there is no second one to wait for.
            Resumed = spansHoles && !typed && intervalMs <= LongestHoleMs && (Streams || Rhythm.Regular);
            Streams &= RunLength > 1 || Resumed;
            Run = typed || (RunLength == 1 && !InFragments && !(Resumed && Streams)) ? RunState.Spot : RunState.Going;
            RunStartMs = timeMs;
            RunLength = 1;
            Counts.Clear(keepSymbols: Resumed);

            // A monitor that reads every few minutes has no holes: each reading stands for its interval.
            return Resumed && Run == RunState.Spot ? intervalMs : 0;
        }

        // A hole in a stream is not filled: a reading stands for twice the pace at most.
        var standsForMs = PaceMs == 0 ? intervalMs : Math.Min(intervalMs, 2 * PaceMs);
        Faster = Math.Min(Faster + 1, NewPaceReadings);
        if (intervalMs > 0 && (intervalMs >= PaceMs || (Faster == NewPaceReadings && timeMs - PaceSeenMs > NewPaceMs)))
        {
            PaceMs = intervalMs;
            PaceSeenMs = timeMs;
            Faster = 0;
        }

        Run = RunState.Going;
        RunLength = Math.Min(RunLength + 1, 1_000_000);
        return standsForMs;
    }

    /// <summary>Forgets how long values have been abnormal, so that only readings from now on can alert.</summary>
    internal void Restart()
    {
        Counts.Clear();
        Sustained = 0;
        SustainedBy = null;
        Doubt = null;
        Run = Run == RunState.Going ? RunState.Ended : Run;
    }

    /// <summary>The source's clock has stepped, so every remembered time moves with it.</summary>
    internal void Shift(long byMs)
    {
        ReadingMs += byMs;
        RunStartMs += byMs;
        PaceSeenMs += byMs;
        SustainedBy = SustainedBy is { } sample ? sample with { TimeMs = sample.TimeMs + byMs } : null;
        Doubt = Doubt is null ? null : Doubt with { TimeMs = Doubt.TimeMs + byMs };
        Signal.Shift(byMs);
        Rhythm.Shift(byMs);
    }
}

public enum RunState
{
    /// <summary>More readings may follow.</summary>
    Going,

    /// <summary>None followed, and the run showed nothing more by ending.</summary>
    Ended,

    /// <summary>It was judged as a whole measurement.</summary>
    Spot,
}

/// <summary><c>ReportMs</c> is by the service's clock.</summary>
public sealed record Doubt(long TimeMs, double Value, long ReportMs);
