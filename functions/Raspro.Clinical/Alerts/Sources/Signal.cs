using System.Runtime.CompilerServices;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts.Sources;

/// <summary>Whether one sensor of one device works: it may send only refused values, or one value for ever.</summary>
public sealed class Signal
{
    // A fault ends only when values have been valid this long, so a loose probe is one alert.
    private const long RecoveryMs = 2 * 60_000;

    // A fast stream that does not change is stuck sooner than a slow one, whose few readings may repeat honestly.
    private const long StuckMs = 55 * 60_000;
    private const int FastReadings = 600;
    private const int SlowReadings = 20;

    // The same value before and after a longer pause is chance.
    private const long PauseMs = 30 * 60_000;

    /// <summary>The start of the present run of refused values.</summary>
    public long? RefusedSinceMs { get; set; }

    public long? LastRefusedMs { get; set; }

    /// <summary>The kind of value that it keeps sending. Null while it works.</summary>
    public SampleKind? Fault { get; set; }

    /// <summary>When a value last differed from the one before it.</summary>
    public long ChangedMs { get; set; }

    public int UnchangedReadings { get; set; }

    /// <summary>Null unless it is stuck.</summary>
    public long? StuckSinceMs { get; set; }

    /// <summary>Takes a reading, and the one before it. Returns true when a fault begins or ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal bool Accept(Sample sample, long? previousMs, double previousValue)
    {
        var wasStuck = StuckSinceMs is not null;
        if (previousMs is null || sample.Value != previousValue || (!wasStuck && sample.TimeMs - previousMs > PauseMs))
        {
            ChangedMs = sample.TimeMs;
            UnchangedReadings = 0;
            StuckSinceMs = null;
        }
        else if (!wasStuck && ++UnchangedReadings >= SlowReadings && sample.TimeMs - ChangedMs >= StuckMs && IsStuck(sample))
        {
            StuckSinceMs = sample.TimeMs;
        }

        var recovered = false;
        if (LastRefusedMs is { } refusedMs && sample.TimeMs >= refusedMs)
        {
            RefusedSinceMs = null;
            if (sample.TimeMs - refusedMs >= RecoveryMs)
            {
                recovered = Fault is not null;
                Fault = null;
                LastRefusedMs = null;
            }
        }

        return recovered || wasStuck != StuckSinceMs is not null;
    }

    /// <summary>Takes a refused value. Returns true when a fault begins.</summary>
    internal bool Refuse(long timeMs, SampleKind kind, double faultMinutes)
    {
        LastRefusedMs = Math.Max(timeMs, LastRefusedMs ?? timeMs);
        RefusedSinceMs ??= timeMs;

        // A wrong unit will not mend itself, and may be hiding a dangerous value now.
        var begins = kind == SampleKind.NoSignal ? Fault is null && timeMs - RefusedSinceMs >= faultMinutes * 60_000 : Fault != kind;
        Fault = begins ? kind : Fault;
        return begins;
    }

    /// <summary>Forgets any fault, so that one that goes on alerts afresh.</summary>
    internal void Restart(long? readingMs)
    {
        Fault = null;
        RefusedSinceMs = null;
        StuckSinceMs = null;
        UnchangedReadings = 0;
        ChangedMs = readingMs ?? ChangedMs;
    }

    internal void Shift(long byMs)
    {
        RefusedSinceMs += byMs;
        LastRefusedMs += byMs;
        ChangedMs += byMs;
        StuckSinceMs += byMs;
    }

    // How many times longer than a pulse a sensor may honestly stay the same. Null where it may do so for ever.
    private static int? Steadiness(Sample sample) => sample.Sensor switch
    {
        Sensors.HeartRate or Sensors.Systolic or Sensors.Diastolic or Sensors.MeanPressure or Sensors.Glucose => 1,
        Sensors.Spo2 when sample.Value >= 100 => null,
        Sensors.Oxygen or Sensors.Consciousness => null,
        _ => 2,
    };

    private bool IsStuck(Sample sample)
    {
        var neededMs = StuckMs * (UnchangedReadings >= FastReadings ? 1 : 2) * Steadiness(sample);
        return sample.TimeMs - ChangedMs >= neededMs;
    }
}
