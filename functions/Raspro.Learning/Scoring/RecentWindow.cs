using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using Raspro.Learning.Anomaly;

namespace Raspro.Learning.Scoring;

/// <summary>As much of a window as the autoencoder reads. A chart stores the last six, and an older chart only their medians.</summary>
public sealed record RecentWindow(double? Hr, double? Spo2, double? Sbp, double? Dbp)
{
    public DateTimeOffset? End { get; init; }

    public double? StepsPerMinute { get; init; }

    public ModelMemory? Memory { get; init; }

    /// <summary>Null for a window that has none of the four vitals.</summary>
    public static RecentWindow? Of(Window window)
    {
        double? Median(string sensor) => window.Medians.TryGetValue(sensor, out var value) ? value : null;
        var recent = new RecentWindow(Median(Sensors.HeartRate), Median(Sensors.Spo2), Median(Sensors.Systolic), Median(Sensors.Diastolic))
        {
            End = window.End,
            StepsPerMinute = window.StepsPerMinute,
            Memory = window.Memory,
        };
        return recent is { Hr: null, Spo2: null, Sbp: null, Dbp: null } ? null : recent;
    }

    public VitalStep ToStep(TimeZoneInfo zone)
    {
        static float OrMissing(double? median) => (float)(median ?? double.NaN);
        var hour = End is { } end ? TimeZoneInfo.ConvertTime(end, zone).TimeOfDay.TotalHours : (double?)null;
        return new VitalStep(OrMissing(Hr), OrMissing(Spo2), OrMissing(Sbp), OrMissing(Dbp))
        {
            Context = new StepContext((float?)StepsPerMinute, Memory?.Exertion ?? 0, (float?)hour),
        };
    }
}
