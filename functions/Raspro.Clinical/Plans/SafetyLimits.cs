using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Plans;

/// <summary>
/// Emergency limits for sensors that a plan does not list, so that a patient who is watched for diabetes is not ignored when their
/// oxygen falls. The numbers are Raspro's own. The edges open no alert: they say when a patient who passed a limit is back to normal.
/// </summary>
public static class SafetyLimits
{
    public static IReadOnlyList<SensorPlan> All { get; } =
    [
        Of(Sensors.HeartRate, [50], [110], new CriticalLimit(35, 160, 60)),
        Of(Sensors.Spo2, [92], [], new CriticalLimit(80, null, 30)),
        Of(Sensors.Systolic, [100], [160], new CriticalLimit(70, 220, 120)),
        Of(Sensors.Diastolic, [], [100], new CriticalLimit(null, 130, 120)),
        Of(Sensors.MeanPressure, [65], [130], new CriticalLimit(50, null, 120)),
        Of(Sensors.Breathing, [9], [24], new CriticalLimit(6, 40, 120)),
        Of(Sensors.Temperature, [35.5], [38], new CriticalLimit(null, 41, 120)),
        Of(Sensors.Glucose, [70], [250], new CriticalLimit(45, 600, 0)),
        Of(Sensors.Consciousness, [], [0], new CriticalLimit(null, 1, 0)),
    ];

    /// <summary>A plan's own sensors, and the safety limits for the rest.</summary>
    internal static Dictionary<string, SensorPlan> AddTo(IReadOnlyDictionary<string, SensorPlan> listed)
    {
        var limits = listed.ToDictionary(StringComparer.Ordinal);
        foreach (var safety in All)
        {
            limits.TryAdd(safety.Key, safety);
        }

        return limits;
    }

    /// <summary>As <see cref="AddTo"/>. A listed sensor gets the stricter of its own critical limit and the safety limit.</summary>
    internal static Dictionary<string, SensorPlan> ForTyped(IReadOnlyDictionary<string, SensorPlan> listed)
    {
        var limits = AddTo(listed);
        foreach (var safety in All)
        {
            var own = limits[safety.Key];
            CriticalLimit?[] both = [own.Critical, safety.Critical];
            var critical = new CriticalLimit(both.Max(limit => limit?.Below), both.Min(limit => limit?.Above), 0);
            limits[safety.Key] = own with { Critical = critical, Night = null };
        }

        return limits;
    }

    private static SensorPlan Of(string key, double[] below, double[] above, CriticalLimit critical) =>
        new(Sensors.Find(key)!, below, above, 1, new Dictionary<int, double>(), critical) { SafetyOnly = true, SymbolMs = 2 * 60_000 };
}
