using System.Runtime.CompilerServices;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Plans;

/// <summary>One sensor's severity quantizer.</summary>
/// <param name="Definition">Its name, unit and valid range.</param>
/// <param name="Below">Edges from normal downward.</param>
/// <param name="Above">Edges from normal upward.</param>
/// <param name="AbnormalFrom">Levels this many steps from normal, or more, are abnormal.</param>
/// <param name="InterventionMinutes">The time a physician has to act, for each abnormal level.</param>
/// <param name="Critical">Limits beyond which the patient needs help now.</param>
public sealed record SensorPlan(
    SensorDefinition Definition,
    double[] Below,
    double[] Above,
    int AbnormalFrom,
    IReadOnlyDictionary<int, double> InterventionMinutes,
    CriticalLimit? Critical)
{
    // Nearly every abnormal reading looks here, and a call through the interface would cost more than the lookup.
    private readonly Dictionary<int, long> durations = [];

    public string Key => Definition.Key;

    /// <summary>The plan does not list the sensor, and only its <see cref="SafetyLimits"/> can open an alert.</summary>
    public bool SafetyOnly { get; init; }

    /// <summary>How long a stream must show a symbol that has no duration of its own.</summary>
    public long SymbolMs { get; init; }

    /// <summary>The symbols' own durations, by level. None is longer than that of a milder symbol.</summary>
    public IReadOnlyDictionary<int, long> Durations
    {
        get => durations;
        init => durations = new Dictionary<int, long>(value);
    }

    /// <summary>The limits that alerts go by in the patient's night. Null where they are the same.</summary>
    public SensorPlan? Night { get; init; }

    /// <summary>A week's mean at or over this is a warning.</summary>
    public double? WeekMeanAbove { get; init; }

    public IReadOnlyList<Gain> Gains { get; init; } = [];

    /// <summary>How long a stream must be beyond a limit: a symbol's level, or plus or minus <see cref="Position.Critical"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long DurationMs(int limit) => Position.IsCritical(limit) ? Critical?.ForMs ?? 0 : OwnDurationMs(limit) ?? SymbolMs;

    /// <summary>Null for a symbol that has no duration of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long? OwnDurationMs(int level) => durations.Count > 0 && durations.TryGetValue(level, out var ms) ? ms : null;

    /// <summary>A value outside the valid range is critical whatever the limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Position Locate(double value)
    {
        var criticalSide = Critical?.Direction(value) ?? 0;
        if (!Definition.IsValid(value))
        {
            criticalSide = value < Definition.Min ? -1 : 1;
        }

        return new Position(Level(value), criticalSide);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNormal(Position position) => position.CriticalSide == 0 && !IsAbnormal(position.Level);

    /// <summary>A value exactly on an edge takes the milder level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Level(double value)
    {
        var level = 0;
        foreach (var edge in Above)
        {
            level += value > edge ? 1 : 0;
        }

        foreach (var edge in Below)
        {
            level -= value < edge ? 1 : 0;
        }

        return level;
    }

    public bool IsAbnormal(int level) => Math.Abs(level) >= AbnormalFrom;

    /// <summary>An abnormal level's term in the Alert Measure Index.</summary>
    public double Weight(int level, double kp) => kp / InterventionMinutes[level] * Math.Abs(level);
}

/// <summary>Alerts once readings have been strictly beyond a limit for <c>ForSeconds</c>.</summary>
public sealed record CriticalLimit(double? Below, double? Above, double ForSeconds)
{
    public long ForMs => (long)(ForSeconds * 1000);

    /// <summary>-1 under the lower limit, 1 over the upper, else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Direction(double value) => value < Below ? -1 : value > Above ? 1 : 0;
}
