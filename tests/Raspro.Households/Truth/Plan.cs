using System.Text.Json;
using System.Text.Json.Serialization;

namespace Raspro.Households.Truth;

public enum Level
{
    Warning = 1,
    Urgent = 2,
    Critical = 3,
}

public sealed record LevelMinutes(int Warning, int Urgent, int Critical)
{
    public TimeSpan For(Level level) => FromMinutes(level switch
    {
        Level.Critical => Critical,
        Level.Urgent => Urgent,
        _ => Warning,
    });
}

/// <summary>One sensor's part of a plan. Edges run from normal outward.</summary>
public sealed record SensorRules(double[] Below, double[] Above, int AbnormalFrom, CriticalLimit? Critical)
{
    /// <summary>The steps from <c>A</c> of an abnormal value, and 0 for a normal one. A value on an edge takes the milder symbol.</summary>
    public int Depth(double value)
    {
        var steps = 0;
        foreach (var edge in Below)
        {
            steps += value < edge ? 1 : 0;
        }

        foreach (var edge in Above)
        {
            steps += value > edge ? 1 : 0;
        }

        return steps >= AbnormalFrom ? steps : 0;
    }
}

/// <summary>A care plan with no preset, so that every limit is known here.</summary>
public sealed record Plan(IReadOnlyDictionary<Sensor, SensorRules> Sensors)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public int WindowMinutes { get; init; } = 5;

    public double Persistence { get; init; } = 0.8;

    public int ClearAfterWindows { get; init; } = 6;

    public LevelMinutes EscalateAfter { get; init; } = new(60, 15, 5);

    public LevelMinutes RemindAfter { get; init; } = new(720, 120, 30);

    public int ExpectedMinutes { get; init; } = 5;

    public int GraceMinutes { get; init; } = 15;

    public bool SafetyLimits { get; init; } = true;

    /// <summary>Null when the plan does not list the sensor.</summary>
    public SensorRules? RulesFor(Sensor sensor) => Sensors.GetValueOrDefault(sensor);

    /// <summary>The critical limit that is promised for a value, if any.</summary>
    public CriticalLimit? LimitFor(Sensor sensor, bool typed)
    {
        if (RulesFor(sensor) is { } rules)
        {
            return rules.Critical;
        }

        return SafetyLimits || typed ? sensor.SafetyLimit : null;
    }

    public bool JudgesAlike(Plan other, Sensor sensor) =>
        RulesFor(sensor) == other.RulesFor(sensor) && LimitFor(sensor, typed: false) == other.LimitFor(sensor, typed: false);

    /// <summary>With these weights, one step from normal is a warning and two are urgent. Models are off.</summary>
    public string ToJson()
    {
        var plan = new
        {
            WindowMinutes,
            Kp = 60,
            SafetyLimits,
            Sensors = Sensors.ToDictionary(pair => pair.Key.Key, pair => pair.Value),
            Alerts = new
            {
                WarningAmi = 0.5,
                UrgentAmi = 4,
                Persistence,
                ClearAfterWindows,
                EscalateAfterMinutes = EscalateAfter,
                RemindAfterMinutes = RemindAfter,
            },
            Monitoring = new { ExpectedMinutes, GraceMinutes, SensorFaultMinutes = 5 },
            Models = new { Anomaly = false, Forecast = false },
        };
        return JsonSerializer.Serialize(plan, Json);
    }
}
