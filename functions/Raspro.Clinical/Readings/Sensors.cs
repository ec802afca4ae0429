using System.Runtime.CompilerServices;

namespace Raspro.Clinical.Readings;

/// <summary>A kind of measurement. The valid range includes both ends.</summary>
public sealed record SensorDefinition(string Key, string Label, string Unit, double Min, double Max)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsValid(double value) => value >= Min && value <= Max;

    /// <summary>Converts a value to this sensor's unit, or says why it is no reading. A null unit means that none was stated.</summary>
    public RefusalReason? Check(double value, string? unit, out double converted)
    {
        converted = value;
        if (!double.IsFinite(value))
        {
            return RefusalReason.NotANumber;
        }

        if (unit is null)
        {
            if (Units.IsAmbiguous(Key, value))
            {
                return RefusalReason.AmbiguousUnit;
            }

            if (Units.CanOnlyBeFahrenheit(Key, value))
            {
                Units.TryConvert(this, "F", value, out converted);
            }
        }
        else if (!Units.TryConvert(this, unit, value, out converted))
        {
            return RefusalReason.UnknownUnit;
        }

        return IsValid(converted) ? null : RefusalReason.OutOfRange;
    }
}

/// <summary>The sensors that need no definition in a plan.</summary>
public static class Sensors
{
    public const string HeartRate = "hr";
    public const string Spo2 = "spo2";
    public const string Systolic = "sbp";
    public const string Diastolic = "dbp";
    public const string MeanPressure = "map";
    public const string Breathing = "rr";
    public const string Temperature = "temp";
    public const string Glucose = "glucose";
    public const string Weight = "weight";

    /// <summary>Those taken in the source's last reporting interval, so they add up. Context for the vitals, and not one of them.</summary>
    public const string Steps = "steps";

    /// <summary>For NEWS2: 0 on air, 1 on supplemental oxygen.</summary>
    public const string Oxygen = "oxygen";

    /// <summary>For NEWS2: 0 alert, then 1 to 4 for new confusion, voice, pain and unresponsive.</summary>
    public const string Consciousness = "acvpu";

    public static IReadOnlyList<SensorDefinition> All { get; } =
    [
        new(HeartRate, "HR", "/min", 20, 300),
        new(Spo2, "SpO2", "%", 50, 100),
        new(Systolic, "SBP", "mmHg", 30, 300),
        new(Diastolic, "DBP", "mmHg", 10, 200),
        new(MeanPressure, "MAP", "mmHg", 11, 250),
        new(Breathing, "RR", "/min", 2, 80),
        new(Temperature, "Temp", "°C", 25, 45),
        new(Glucose, "Glucose", "mg/dL", 10, 1000),
        new("st", "ST", "mm", -10, 10),
        new("hrv", "HRV", "ms", 1, 500),
        new("rrv", "RRV", "ms", 1, 10_000),
        new(Oxygen, "O2", "", 0, 1),
        new(Consciousness, "ACVPU", "", 0, 4),
        new(Weight, "Weight", "kg", 1, 500),
        new(Steps, "Steps", "steps", 0, 100_000),
    ];

    private static readonly Dictionary<string, SensorDefinition> ByKey = All.ToDictionary(sensor => sensor.Key, StringComparer.OrdinalIgnoreCase);

    /// <summary>Finds a sensor by its key in any letter case.</summary>
    public static SensorDefinition? Find(string key) => ByKey.GetValueOrDefault(key);

    /// <summary>Stored plans define sensors of their own under these keys, so a plan's definition comes before the built-in one.</summary>
    public static bool MayBeRedefined(string? key) => key is Weight or Steps;

    public static string Label(string key) => Find(key)?.Label ?? key;
}
