namespace Raspro.Households.Checking;

/// <summary>Every figure by which the guarantee's words become bounds. Each bound is also allowed one step of the timers' grid.</summary>
internal static class Tolerances
{
    /// <summary>From the arrival of the evidence, or from a change of team or pairing, to the text.</summary>
    public static readonly TimeSpan Promptly = FromMinutes(1);

    /// <summary>The same for late readings, which may wait for the rest of their upload.</summary>
    public static readonly TimeSpan ForBacklog = FromMinutes(3);

    /// <summary>The messages of one upload arrive within this time, and may be judged together.</summary>
    public static readonly TimeSpan Upload = FromSeconds(4);

    /// <summary>A reading is late when it arrives older than this, or is taken this soon after its clock stepped or froze.</summary>
    public static readonly TimeSpan LateAfter = FromMinutes(5);

    /// <summary>Readings up to this far apart are a stream. A device's spot reading may wait this long for a second one.</summary>
    public static readonly TimeSpan StreamGap = FromMinutes(2);

    /// <summary>A gap is a hole when it is over this many times the shortest of the last <see cref="GapsForPace"/>.</summary>
    public const double HoleFactor = 1.5;

    /// <summary>So a stream that slows down has this many readings in which to show its new pace.</summary>
    public const int GapsForPace = 10;

    /// <summary>Up to this share of strays, never two in a row, only doubles a critical limit's duration.</summary>
    public const double StrayShare = 0.25;

    /// <summary>After a stream has been normal for this long, a critical value is a relapse.</summary>
    public static readonly TimeSpan Recovery = FromMinutes(12);

    /// <summary>How long a stream must hold a marked change.</summary>
    public static readonly TimeSpan MarkedChangeHeld = FromMinutes(2);

    /// <summary>A sensor is regular once it has sent <see cref="RegularReadings"/> over this long.</summary>
    public static readonly TimeSpan RegularFor = FromMinutes(5);

    public const int RegularReadings = 5;

    /// <summary>Allowed for a silence, on top of the plan's times, the sensor's pace and its batching.</summary>
    public static readonly TimeSpan SilenceMargin = FromMinutes(6);

    /// <summary>A phone that has had <see cref="WarningsBeforeBundling"/> in this time may get the next this much later.</summary>
    public static readonly TimeSpan Bundling = FromMinutes(10);

    public const int WarningsBeforeBundling = 3;

    /// <summary>How far past an answered value is a marked change, on one side of normal. Null where none is promised.</summary>
    public static double? MarkedChange(Sensor sensor, int side) => (sensor.Key, side) switch
    {
        ("spo2", -1) => 8,
        ("hr", 1) => 30,
        ("sbp", _) => 30,
        ("glucose", -1) => 20,
        _ => null,
    };
}
