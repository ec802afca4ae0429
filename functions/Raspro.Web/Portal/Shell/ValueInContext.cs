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

    /// <summary>One source's newest value.</summary>
    public static ValueInContext Of(SensorPlan sensor, SensorTrack track) =>
        new(track.AtNight ? sensor.Night ?? sensor : sensor, track.Value, track.Explained);

    /// <summary>The newest value of a sensor that the chart has a value of.</summary>
    public static ValueInContext Newest(SensorPlan sensor, Chart chart, CarePlan plan)
    {
        var newest = chart.Intake.Values[sensor.Key];
        var atNight = plan.Night.At(newest.TimeMs, chart.Profile.Zone()).IsWithin;
        var tracks = chart.Monitor.Sources.Values.Select(source => source.Tracks.GetValueOrDefault(sensor.Key));
        var sender = tracks.Where(track => track?.Value == newest.Value).MaxBy(track => track!.HeardMs);
        return new ValueInContext(atNight ? sensor.Night ?? sensor : sensor, newest.Value, sender?.Explained == true);
    }
}
