namespace Raspro.Households.Truth;

/// <summary>A vital sign, with the key and label that the contract gives it.</summary>
public sealed class Sensor
{
    public static readonly Sensor Spo2 = new("spo2", "SpO2", typical: 97, spread: 1, new CriticalLimit(80, null, 30));
    public static readonly Sensor HeartRate = new("hr", "HR", typical: 72, spread: 2, new CriticalLimit(35, 180, 60));
    public static readonly Sensor Systolic = new("sbp", "SBP", typical: 122, spread: 2, new CriticalLimit(70, 220, 120));
    public static readonly Sensor Glucose = new("glucose", "Glucose", typical: 110, spread: 2, new CriticalLimit(45, null, 0));

    private Sensor(string key, string label, int typical, int spread, CriticalLimit safetyLimit)
    {
        Key = key;
        Label = label;
        Typical = typical;
        Spread = spread;
        SafetyLimit = safetyLimit;
    }

    public static IReadOnlyList<Sensor> All { get; } = [Spo2, HeartRate, Systolic, Glucose];

    public string Key { get; }

    public string Label { get; }

    /// <summary>The value of someone who is well.</summary>
    public int Typical { get; }

    /// <summary>How far noise moves a value, either way.</summary>
    public int Spread { get; }

    /// <summary>The least that is promised where a plan does not list the sensor. The service may be stricter.</summary>
    public CriticalLimit SafetyLimit { get; }

    /// <summary>Normal under any plan and any safety limit.</summary>
    public bool IsWell(double value) => Math.Abs(value - Typical) <= Spread;

    /// <summary>-1 under the typical value, else 1.</summary>
    public int Side(double value) => value < Typical ? -1 : 1;

    public override string ToString() => Label;
}

/// <summary>A value exactly on a limit is not beyond it.</summary>
public sealed record CriticalLimit(double? Below, double? Above, int ForSeconds)
{
    public bool IsPassedBy(double value) => value < Below || value > Above;
}
