using Raspro.Clinical.Readings;

namespace Raspro.Learning.Hypotension;

/// <summary>What the forecast reads beside mean pressure: recent medians, in /min and mmHg. Null is missing.</summary>
public readonly record struct OtherVitals(double? Hr, double? Sbp, double? Dbp)
{
    /// <summary>Where there is no window to take the medians from, they are of this last stretch.</summary>
    public static TimeSpan Stretch { get; } = TimeSpan.FromMinutes(5);

    public static OtherVitals Of(IReadOnlyDictionary<string, double> medians) =>
        From(sensor => medians.TryGetValue(sensor, out var median) ? median : null);

    /// <summary>From each sensor's valid values in the last <see cref="Stretch"/>.</summary>
    public static OtherVitals OfValues(Func<string, IEnumerable<double>> valuesOfSensor) => From(sensor =>
    {
        double[] sorted = [.. valuesOfSensor(sensor).Order()];
        return sorted.Length == 0 ? null : (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    });

    private static OtherVitals From(Func<string, double?> median) =>
        new(median(Sensors.HeartRate), median(Sensors.Systolic), median(Sensors.Diastolic));
}
