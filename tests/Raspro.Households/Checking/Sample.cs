namespace Raspro.Households.Checking;

/// <summary>
/// A reading that has arrived, judged by the plan of that moment. The judgements come in two strengths:
/// what is surely so makes a demand, and what may be so is enough for an excuse.
/// </summary>
internal sealed class Sample
{
    public Sample(Reading reading, string? device, DateTimeOffset arrivedAt, Plan plan)
    {
        Reading = reading;
        Value = reading.Value!.Value;
        Device = device;
        ArrivedAt = arrivedAt;
        Plan = plan;
        Limit = plan.LimitFor(Sensor, IsTyped);
        IsCritical = Limit?.IsPassedBy(Value) == true;

        var rules = plan.RulesFor(Sensor);
        Depth = rules?.Depth(Value) ?? 0;
        IsNormal = rules is null ? Sensor.IsWell(Value) : Depth == 0;
        MayBeNormal = rules is null ? !Sensor.SafetyLimit.IsPassedBy(Value) : Depth == 0;
    }

    public Reading Reading { get; }

    public Sensor Sensor => Reading.Sensor;

    public double Value { get; }

    public int Side => Sensor.Side(Value);

    /// <summary>Null for a typed value.</summary>
    public string? Device { get; }

    public bool IsTyped => Device is null;

    public DateTimeOffset TakenAt => Reading.TakenAt;

    /// <summary>When it seems to have been taken. Arrival stands in for a clock that is missing or unset.</summary>
    public DateTimeOffset SeemsTakenAt => Reading.StampedAt is { Year: >= 2020 } stamp ? stamp : ArrivedAt;

    public DateTimeOffset ArrivedAt { get; }

    public Plan Plan { get; }

    public CriticalLimit? Limit { get; }

    public bool IsCritical { get; }

    /// <summary>The steps from <c>A</c> of an abnormal symbol, else 0.</summary>
    public int Depth { get; }

    public bool IsAbnormal => Depth > 0 || IsCritical;

    public bool IsNormal { get; }

    /// <summary>Where the plan does not list the sensor, anything short of the safety limit.</summary>
    public bool MayBeNormal { get; }

    /// <summary>It is typed, or has no neighbour near enough to make a stream.</summary>
    public bool IsSpot { get; set; }

    /// <summary>It follows its source's last reading at the usual pace, with nothing between them that restarts a count.</summary>
    public bool Continues { get; set; }

    /// <summary>The service may take it for part of a backlog.</summary>
    public bool IsLate { get; set; }

    /// <summary>Its clock has frozen, and no other value has shown that yet.</summary>
    public bool MayBeResent { get; set; }

    /// <summary>A newer reading from its source arrived before it.</summary>
    public bool WasOvertaken { get; set; }

    /// <summary>Within a source, the true order. Between sources, whose clocks differ, any order that the service could believe.</summary>
    public bool MayFollow(Sample other) => Device == other.Device
        ? TakenAt >= other.TakenAt && this != other
        : ArrivedAt >= other.ArrivedAt || TakenAt > other.TakenAt || ArrivedAt > other.SeemsTakenAt || SeemsTakenAt > other.TakenAt;

    /// <summary>Whether the service may hold it abnormal under a plan. Its safety limits may be stricter than those promised.</summary>
    public bool MayBeAbnormal(Plan plan) => MayBeCritical(plan) || plan.RulesFor(Sensor)?.Depth(Value) > 0;

    public bool MayBeCritical(Plan plan)
    {
        var rules = plan.RulesFor(Sensor);
        var safetyLimitMayApply = rules is null || IsTyped;
        return rules?.Critical?.IsPassedBy(Value) == true || (safetyLimitMayApply && !Sensor.IsWell(Value));
    }

    public override string ToString() => $"{Sensor} {Value} from {Device ?? "the form"}, taken {Timeline.Clock(TakenAt)}";
}
