using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts.Sources;

public enum SampleKind
{
    Valid,

    /// <summary>A number that a sensor could truly measure in a crisis, though it is outside the valid range.</summary>
    BeyondRange,

    /// <summary>Its pulse waveform was unreliable.</summary>
    Doubtful,
    NoSignal,
    UnknownUnit,
    AmbiguousUnit,
}

/// <summary>One value as the alert rules take it. <c>TimeMs</c> is by its source's own clock.</summary>
public readonly record struct Sample(long TimeMs, string Sensor, double Value, SampleKind Kind = SampleKind.Valid)
{
    /// <summary>A stored reading, or a refused value with its reason.</summary>
    public static Sample Of(Reading reading, RefusalReason? refused = null)
    {
        var kind = refused switch
        {
            null when reading.Flags.HasFlag(ReadingFlags.Unreliable) => SampleKind.Doubtful,
            null => SampleKind.Valid,
            RefusalReason.AmbiguousUnit => SampleKind.AmbiguousUnit,
            RefusalReason.UnknownUnit => SampleKind.UnknownUnit,
            RefusalReason.OutOfRange when Extremes.IsPossible(reading.Sensor, reading.Value) => SampleKind.BeyondRange,
            _ => SampleKind.NoSignal,
        };
        return new Sample(reading.TimeMs, reading.Sensor, reading.Value, kind);
    }
}
