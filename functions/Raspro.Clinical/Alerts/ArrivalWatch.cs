using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts;

/// <summary>The checks that wait for no window: critical limits, sensor faults and stuck values. Times are measured, in Unix milliseconds.</summary>
public sealed class ArrivalWatch
{
    // A breach that goes on is reported again this often, to keep its episode open.
    private const long RepeatMs = 60_000;

    // A fault ends only when values have been valid this long, so a loose probe is one alert.
    private const long RecoveryMs = 120_000;

    // Spot checks and slow sensors repeat honestly, so a stuck sensor needs both the time and the count.
    private const long StuckMs = 55 * 60_000;
    private const int StuckReadings = 600;

    private bool faultsChanged;

    public Dictionary<string, SensorTrack> Tracks { get; init; } = [];

    /// <summary>When any sensor's value last differed from its previous one.</summary>
    public long ChangedMs { get; set; }

    public int UnchangedReadings { get; set; }

    public bool Stuck { get; set; }

    public static Notice Silence(DateTimeOffset lastHeard, CarePlan plan)
    {
        var minutes = plan.Monitoring.SilentAfter.TotalMinutes;
        var span = minutes < 120 ? $"{AlertRule.Format(minutes)} min" : $"{AlertRule.Format(Math.Round(minutes / 60))} h";
        var problem = new Problem("silence", [], $"Silence: no readings for {span}, not monitored");
        return new Notice(AlertKind.Silence, lastHeard + plan.Monitoring.SilentAfter, new Finding(AlertLevel.Warning, [problem]));
    }

    public SensorTrack Track(string sensor) => Tracks.TryGetValue(sensor, out var track) ? track : Tracks[sensor] = new SensorTrack();

    /// <summary>Takes a watched sensor's valid reading, and returns a breach of its critical limit. Readings older than the last are passed over.</summary>
    public Notice? Accept(SensorTrack track, SensorPlan sensor, long timeMs, double value, double kp)
    {
        if (timeMs < track.LastMs || (timeMs == track.LastMs && value == track.LastValue))
        {
            return null;
        }

        var stuck = false;
        if (value != track.LastValue)
        {
            (ChangedMs, UnchangedReadings) = (timeMs, 0);
        }
        else
        {
            stuck = ++UnchangedReadings >= StuckReadings && timeMs - ChangedMs >= StuckMs;
        }

        if (stuck != Stuck)
        {
            (Stuck, faultsChanged) = (stuck, true);
        }

        (track.LastMs, track.LastValue) = (timeMs, value);
        if (track.LastRefusedMs is { } refused && timeMs >= refused)
        {
            track.RefusedSinceMs = null;
            if (timeMs - refused >= RecoveryMs)
            {
                faultsChanged |= track.Fault is not null;
                (track.Fault, track.LastRefusedMs) = (null, null);
            }
        }

        return sensor.Critical is null ? null : CheckLimit(track, sensor, timeMs, value, kp);
    }

    /// <summary>Takes a watched sensor's refused value.</summary>
    public void Refuse(SensorTrack track, long timeMs, RefusalReason reason, MonitoringSettings monitoring)
    {
        if (timeMs < track.LastMs || timeMs <= track.LastRefusedMs)
        {
            return;
        }

        track.LastRefusedMs = timeMs;
        track.RefusedSinceMs ??= timeMs;

        // A wrong unit will not mend itself, and may be hiding a dangerous value now.
        var unit = reason is RefusalReason.AmbiguousUnit or RefusalReason.UnknownUnit;
        if (unit ? track.Fault != reason : track.Fault is null && timeMs - track.RefusedSinceMs >= monitoring.SensorFaultMinutes * 60_000)
        {
            (track.Fault, faultsChanged) = (reason, true);
        }
    }

    /// <summary>The faults, if they have changed. Ask after all the values of one instant, so that sensors that fail together are one alert.</summary>
    public Notice? TakeFaults(long timeMs) => faultsChanged ? DescribeFaults(timeMs) : null;

    /// <summary>Forgets the faults, so that any that go on alert afresh.</summary>
    public void ResetFaults()
    {
        (Stuck, UnchangedReadings) = (false, 0);
        foreach (var track in Tracks.Values)
        {
            (track.Fault, track.RefusedSinceMs) = (null, null);
        }
    }

    private static Notice? CheckLimit(SensorTrack track, SensorPlan sensor, long timeMs, double value, double kp)
    {
        var direction = sensor.Critical!.Direction(value);
        if (direction != track.Beyond)
        {
            (track.Beyond, track.BeyondSinceMs, track.ReportedMs) = (direction, timeMs, null);
        }

        if (direction == 0 || timeMs - track.BeyondSinceMs < sensor.Critical.ForSeconds * 1000 || timeMs - track.ReportedMs < RepeatMs)
        {
            return null;
        }

        track.ReportedMs = timeMs;
        return new Notice(AlertKind.Vitals, DateTimeOffset.FromUnixTimeMilliseconds(timeMs), AlertRule.Breach(sensor, value, kp));
    }

    private Notice DescribeFaults(long timeMs)
    {
        faultsChanged = false;
        var faulty = Tracks.Where(pair => pair.Value.Fault is not null).OrderByDescending(pair => pair.Value.Fault)
            .ThenBy(pair => pair.Key, StringComparer.Ordinal).ToList();
        var problems = faulty.ConvertAll(pair => new Problem($"{pair.Key}:{pair.Value.Fault}", [pair.Key], pair.Value.Fault switch
        {
            RefusalReason.AmbiguousUnit => $"{Sensors.Label(pair.Key)} under 35 with no unit is ambiguous: mmol/L or mg/dL?",
            RefusalReason.UnknownUnit => $"{Sensors.Label(pair.Key)} sensor sends an unknown unit",
            _ => $"{Sensors.Label(pair.Key)} sensor has no signal",
        }));
        if (Stuck)
        {
            problems.Add(new Problem("stuck", [], "Sensor stuck: same values for an hour"));
        }

        var level = faulty.Exists(pair => pair.Value.Fault == RefusalReason.AmbiguousUnit) ? AlertLevel.Urgent : AlertLevel.Warning;
        return new Notice(AlertKind.Sensor, DateTimeOffset.FromUnixTimeMilliseconds(timeMs), problems.Count == 0 ? null : new Finding(level, problems));
    }
}

/// <summary>What <see cref="ArrivalWatch"/> remembers of one sensor.</summary>
public sealed class SensorTrack
{
    public long? LastMs { get; set; }

    public double LastValue { get; set; }

    /// <summary>The side of the critical limits that the last value was on: -1, 0 or 1.</summary>
    public int Beyond { get; set; }

    public long BeyondSinceMs { get; set; }

    public long? ReportedMs { get; set; }

    /// <summary>The start of the present run of refused values.</summary>
    public long? RefusedSinceMs { get; set; }

    public long? LastRefusedMs { get; set; }

    public RefusalReason? Fault { get; set; }
}
