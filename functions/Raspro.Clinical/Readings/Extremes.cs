namespace Raspro.Clinical.Readings;

/// <summary>Values outside a sensor's valid range that a patient in a crisis could have. They are no readings, and they still alert.</summary>
public static class Extremes
{
    /// <summary>Stands for a glucose meter's LO, in mg/dL: just under the valid range.</summary>
    public const double GlucoseLow = 9;

    /// <summary>Stands for a glucose meter's HI, in mg/dL: just over the valid range.</summary>
    public const double GlucoseHigh = 1001;

    /// <summary>The ranges leave out the usual marks for no signal, such as 0, 1, 127, 255, 511, 9999 and every negative number.</summary>
    public static bool IsPossible(string sensor, double value) => sensor switch
    {
        Sensors.Spo2 => value is >= 10 and < 50,
        Sensors.HeartRate => value is (>= 10 and < 20) or (> 300 and <= 350),
        Sensors.Systolic => value is > 300 and <= 350,
        Sensors.Glucose => value is (>= 2 and < 10) or (> 1000 and <= 2000 and not (1023 or 1024)),
        _ => false,
    };

    /// <summary>The value that a meter's word stands for, or null when it is no such word.</summary>
    public static double? FromWord(string sensor, string word) => (sensor, word.Trim().ToUpperInvariant()) switch
    {
        (Sensors.Glucose, "LO" or "LOW") => GlucoseLow,
        (Sensors.Glucose, "HI" or "HIGH") => GlucoseHigh,
        _ => null,
    };

    internal static string? Word(string sensor, double value) => (sensor, value) switch
    {
        (Sensors.Glucose, GlucoseLow) => "LO",
        (Sensors.Glucose, GlucoseHigh) => "HI",
        _ => null,
    };
}
