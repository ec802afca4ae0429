using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>What the patient is doing, as far as it changes what a value means: moving, sleeping, or breathing extra oxygen.</summary>
internal sealed class Circumstances(MonitorContext context)
{
    // Under this pace a person is not walking. At the other, they are running, and may use all of their pulse's reserve.
    private const double StillCadence = 10;
    private const double RunningCadence = 135;

    // The resting pulse follows readings at rest by this much a minute, so a day's fever hardly moves it.
    private const double RestingDriftPerMinute = 0.02;

    // Where the age is not known. It gives the benefit of the doubt only to someone who does run.
    private const int UsualAge = 30;

    // A saturation up to this is natural on air, for someone whose target on oxygen is lower.
    private const double HighestOnAir = 96;

    private (bool IsWithin, long FromMs, long ChangesMs) night = (false, long.MaxValue, long.MinValue);

    private MonitorState State => context.State;

    public bool? IsOnOxygen => State.OnOxygen ?? context.Plan.News2.OnOxygen;

    /// <summary>Whether a sensor is context, and no vital.</summary>
    public static bool Reads(string sensor) => sensor is Sensors.Steps or Sensors.Oxygen;

    public void Take(Source source, Sample sample)
    {
        if (sample.Kind != SampleKind.Valid)
        {
            return;
        }

        if (sample.Sensor == Sensors.Oxygen)
        {
            State.OnOxygen = sample.Value > 0;
        }
        else if (context.Plan.StepsAreContext)
        {
            source.Movement ??= new Movement();
            source.Movement.Take(sample.TimeMs, sample.Value);
        }
    }

    /// <summary>Whether a time, by the service's clock, is in the patient's night.</summary>
    public bool IsNight(long atMs)
    {
        if (atMs < night.FromMs || atMs >= night.ChangesMs)
        {
            var (isWithin, changesMs) = context.Plan.Night.At(atMs, context.Care.Zone);
            night = (isWithin, atMs, changesMs);
        }

        return night.IsWithin;
    }

    /// <summary>Whether a high value is what the circumstances would cause. A low one never is.</summary>
    public bool Explains(Channel channel, double value, long atMs) => channel.Sensor.Key switch
    {
        // Someone who types a pulse has been asked to rest first.
        Sensors.HeartRate => context.Plan.MovementExplainsPulse && !channel.IsTyped && value <= HighestPulse(atMs),
        Sensors.Spo2 when context.Plan.News2.Spo2Scale == 2 => IsOnOxygen == false || (IsOnOxygen is null && value <= HighestOnAir),
        _ => false,
    };

    /// <summary>Whether a window's median is what its own steps, or the night, would cause.</summary>
    public bool IsUsual(Motifs.Window window, SensorPlan sensor)
    {
        var median = window.Medians[sensor.Key];
        if (sensor.Night is { } limits && limits.IsNormal(limits.Locate(median)) && IsNight(window.Start.ToUnixTimeMilliseconds()))
        {
            return true;
        }

        var isHighPulse = sensor.Key == Sensors.HeartRate && sensor.Locate(median).Direction > 0;
        return isHighPulse && context.Plan.MovementExplainsPulse && median <= HighestPulseAt(window.StepsPerMinute ?? 0);
    }

    /// <summary>Takes a normal pulse, and the time that it stands for.</summary>
    public void LearnRestingPulse(double value, long standsForMs)
    {
        var drift = RestingDriftPerMinute * standsForMs / 60_000;
        State.RestingPulse += Math.Clamp(value - State.RestingPulse, -3 * drift, drift);
    }

    private double HighestPulse(long atMs)
    {
        var effort = 0.0;
        foreach (var source in State.Sources.Values)
        {
            effort = Math.Max(effort, source.Movement?.EffortAt(atMs - source.Clock.OffsetMs) ?? 0);
        }

        return HighestPulseAt(effort);
    }

    // The share of the reserve between the resting and the highest pulse (220 less the age) that an effort could use.
    private double HighestPulseAt(double effort)
    {
        if (effort <= StillCadence)
        {
            return 0;
        }

        var share = Math.Min(1, (effort - StillCadence) / (RunningCadence - StillCadence));
        var highest = 220 - (context.Care.AgeYears ?? UsualAge);
        return State.RestingPulse + (Math.Pow(share, 0.85) * (highest - State.RestingPulse));
    }
}
