using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;
using Raspro.Pipeline.Charts;

namespace Raspro.Web.Portal.Shell;

/// <summary>A value as the alert rules see it: against the night's limits at night, and beyond none where a walk explains it.</summary>
/// <param name="Limits">Those in force when it was measured.</param>
/// <param name="Value">In the sensor's own unit.</param>
/// <param name="Explained">It is high, and the patient's circumstances explain that.</param>
internal sealed record ValueInContext(SensorPlan Limits, double Value, bool Explained)
{
    public Position Position => Explained ? default : Limits.Locate(Value);

    public bool IsNormal => Limits.IsNormal(Position);

    /// <summary>One source's newest value. The rules mark a device's as measured at night, and never a typed one.</summary>
    public static ValueInContext Of(SensorPlan sensor, SensorTrack track, CarePlan plan)
    {
        if (!track.AtNight || plan.Sensors.GetValueOrDefault(sensor.Key) is not { Night: { } night } day)
        {
            return new ValueInContext(sensor, track.Value, track.Explained);
        }

        // The caller's critical limit may be a stricter safety limit. It holds unless the night has its own.
        var critical = night.Critical == day.Critical ? sensor.Critical : night.Critical;
        return new ValueInContext(night with { Critical = critical }, track.Value, track.Explained);
    }

    /// <summary>The newest value of a sensor that the chart has a value of.</summary>
    public static ValueInContext Newest(SensorPlan sensor, Chart chart, CarePlan plan)
    {
        var value = chart.Intake.Values[sensor.Key].Value;
        var tracks = chart.Monitor.Sources.Values.Select(source => source.Tracks.GetValueOrDefault(sensor.Key));
        var sender = tracks.Where(track => track?.Value == value).MaxBy(track => track!.HeardMs);
        return sender is null ? new ValueInContext(sensor, value, Explained: false) : Of(sensor, sender, plan);
    }
}
