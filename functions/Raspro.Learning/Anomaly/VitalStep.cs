namespace Raspro.Learning.Anomaly;

/// <summary>One window's medians: heart rate in /min, SpO2 in %, pressures in mmHg. NaN is a missing sensor.</summary>
public readonly record struct VitalStep(float Hr, float Spo2, float Sbp, float Dbp)
{
    internal const int SensorCount = 4;

    /// <summary>The heart rate's place among the sensors.</summary>
    internal const int Pulse = 0;

    /// <summary>The number of sets of sensors, counting the empty one.</summary>
    internal const int SensorSets = 1 << SensorCount;

    public static VitalStep Missing { get; } = new(float.NaN, float.NaN, float.NaN, float.NaN);

    /// <summary>The sensors' keys, in the order of the fields.</summary>
    public static IReadOnlyList<string> Sensors { get; } = ["hr", "spo2", "sbp", "dbp"];

    public StepContext Context { get; init; }

    public bool IsEmpty => Present == 0;

    internal bool IsComplete => Present == SensorSets - 1;

    /// <summary>A bit for each sensor that has a value, heart rate lowest.</summary>
    internal int Present => (float.IsFinite(Hr) ? 1 : 0) | (float.IsFinite(Spo2) ? 2 : 0) | (float.IsFinite(Sbp) ? 4 : 0) | (float.IsFinite(Dbp) ? 8 : 0);

    internal float this[int sensor] => sensor switch { 0 => Hr, 1 => Spo2, 2 => Sbp, _ => Dbp };

    internal static VitalStep From(Func<int, float> valueOfSensor) => new(valueOfSensor(0), valueOfSensor(1), valueOfSensor(2), valueOfSensor(3));

    /// <summary>This step with only the sensors whose bits are set.</summary>
    internal VitalStep Only(int sensors) => this with
    {
        Hr = (sensors & 1) != 0 ? Hr : float.NaN,
        Spo2 = (sensors & 2) != 0 ? Spo2 : float.NaN,
        Sbp = (sensors & 4) != 0 ? Sbp : float.NaN,
        Dbp = (sensors & 8) != 0 ? Dbp : float.NaN,
    };
}
