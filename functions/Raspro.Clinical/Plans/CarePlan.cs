using Raspro.Clinical.Alerts;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Plans;

/// <summary>A valid plan with its preset and defaults filled in. <see cref="PlanReader"/> makes them.</summary>
public sealed record CarePlan
{
    public required int WindowMinutes { get; init; }

    /// <summary>The paper's patient constant, which scales the Alert Measure Index.</summary>
    public required double Kp { get; init; }

    public required IReadOnlyDictionary<string, SensorPlan> Sensors { get; init; }

    /// <summary>What a device's readings are held against: <see cref="Sensors"/>, and the safety limits unless the plan turns them off.</summary>
    public required IReadOnlyDictionary<string, SensorPlan> DeviceLimits { get; init; }

    /// <summary>What typed readings are held against. The safety limits always apply to them.</summary>
    public required IReadOnlyDictionary<string, SensorPlan> TypedLimits { get; init; }

    public required bool HasSafetyLimits { get; init; }

    /// <summary>When the patient sleeps: night limits apply, and they get no text about their devices.</summary>
    public required DailyHours Night { get; init; }

    public required bool MovementExplainsPulse { get; init; }

    public required AlertSettings Alerts { get; init; }

    public required IReadOnlyList<Pattern> Patterns { get; init; }

    public required MonitoringSettings Monitoring { get; init; }

    public required ModelSettings Models { get; init; }

    public required News2Settings News2 { get; init; }

    public string? Description { get; init; }

    /// <summary>Where the limits come from.</summary>
    public string? Source { get; init; }

    /// <summary>The plan as JSON that names no preset, so that it means the same after a preset changes.</summary>
    public required string Json { get; init; }

    public TimeSpan WindowLength => TimeSpan.FromMinutes(WindowMinutes);

    public long WindowMs => WindowMinutes * 60_000L;

    /// <summary>How long readings must be normal to end a problem.</summary>
    public long ClearAfterMs => Alerts.ClearAfterWindows * WindowMs;

    /// <summary>The start of the window that holds a time, both in Unix milliseconds.</summary>
    public long WindowStart(long timeMs) => timeMs - (((timeMs % WindowMs) + WindowMs) % WindowMs);

    /// <summary>False where the plan defines a <c>steps</c> sensor of its own, which may be a day's total.</summary>
    public bool StepsAreContext => !Sensors.ContainsKey(Readings.Sensors.Steps);

    /// <summary>A built-in sensor or one that this plan defines, by its key in any letter case.</summary>
    public SensorDefinition? FindSensor(string key) => Sensors.GetValueOrDefault(key)?.Definition ?? Readings.Sensors.Find(key);
}

/// <param name="WarningAmi">The least index, over the sensors that count, that opens a warning.</param>
/// <param name="UrgentAmi">The least that is urgent.</param>
/// <param name="Persistence">The share of a window's length for which a stream must show a symbol before it counts.</param>
/// <param name="ClearAfterWindows">How many windows' time of normal readings ends a problem.</param>
/// <param name="EscalateAfter">How long one person has to acknowledge before the next is texted.</param>
/// <param name="RemindAfter">How long after the last person was texted, or after an acknowledgement, an open alert is sent again.</param>
public sealed record AlertSettings(
    double WarningAmi, double UrgentAmi, double Persistence, int ClearAfterWindows, LevelMinutes EscalateAfter, LevelMinutes RemindAfter)
{
    // Indexes are compared with limits that were typed as decimals.
    private const double Tolerance = 1e-9;

    /// <summary>The least level that texts a physician at once. Milder alerts go to the worklist and the daily round.</summary>
    public AlertLevel TextFrom { get; init; }

    /// <summary>Whether a mild spot reading asks the patient to measure again, and counts only when that confirms it.</summary>
    public bool ConfirmSpotChecks { get; init; }

    /// <summary>The level that an index reaches, or null.</summary>
    public AlertLevel? LevelOf(double ami) => ami switch
    {
        _ when ami >= UrgentAmi - Tolerance => AlertLevel.Urgent,
        _ when ami >= WarningAmi - Tolerance => AlertLevel.Warning,
        _ => null,
    };
}

public sealed record LevelMinutes(double Warning, double Urgent, double Critical)
{
    public TimeSpan For(AlertLevel level) =>
        TimeSpan.FromMinutes(level switch { AlertLevel.Critical => Critical, AlertLevel.Urgent => Urgent, _ => Warning });
}

/// <param name="ExpectedMinutes">The usual time between a device's readings or messages.</param>
/// <param name="GraceMinutes">How much longer to wait before a silence alert.</param>
/// <param name="SensorFaultMinutes">How long a sensor may send only refused values before a sensor alert.</param>
/// <param name="SamplingSeconds">Sent to the patient's devices, when set.</param>
public sealed record MonitoringSettings(double ExpectedMinutes, double GraceMinutes, double SensorFaultMinutes, double? SamplingSeconds)
{
    public TimeSpan SilentAfter => TimeSpan.FromMinutes(ExpectedMinutes + GraceMinutes);

    /// <summary>When the patient's devices are off by design, and so are not missed.</summary>
    public DailyHours? OffHours { get; init; }

    /// <summary>Whether readings are expected of a patient who has no device.</summary>
    public bool WithoutDevice { get; init; }

    /// <summary>How long a silence or a fault lasts before the patient is texted, where it does not text a physician at once.</summary>
    public long PatientAfterMs { get; init; }

    /// <summary>How long it lasts before a physician is.</summary>
    public long PhysicianAfterMs { get; init; }

    public long SilentAfterMs { get; } = (long)((ExpectedMinutes + GraceMinutes) * 60_000);
}

/// <summary>Which models may open alerts, and whether the experimental pressure estimate may ask the patient for a cuff reading.</summary>
public sealed record ModelSettings(bool Anomaly, bool Forecast, bool CuffRequests);

/// <summary><c>OnOxygen</c> stands in where no reading says; null leaves that input missing.</summary>
public sealed record News2Settings(bool Enabled, int Spo2Scale, bool? OnOxygen)
{
    /// <summary>Whether a score that lasts opens an alert.</summary>
    public bool Alerts { get; init; }

    /// <summary>How long a score of 5 or more must last.</summary>
    public long UrgentMs { get; init; }

    /// <summary>How long a score of 7 or more must last.</summary>
    public long CriticalMs { get; init; }
}

/// <summary>A combination of symbols that alerts at its own level.</summary>
public sealed record Pattern(string Name, IReadOnlyList<PatternTerm> When, AlertLevel Level);

/// <summary>Holds for levels from <c>Lowest</c> to <c>Highest</c>, both included.</summary>
public sealed record PatternTerm(string Sensor, int Lowest, int Highest);
