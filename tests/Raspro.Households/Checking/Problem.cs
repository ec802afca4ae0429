namespace Raspro.Households.Checking;

/// <summary>A value that a text gave, traced to the last reading before the text that was at least as bad.</summary>
internal sealed class Problem(History history, Mention mention, Sample evidence, bool isCritical)
{
    public Mention Mention => mention;

    /// <summary>Null unless every value in the text can be traced to an abnormal reading.</summary>
    public static List<Problem>? AllIn(Text text, History history)
    {
        var problems = text.Mentions.Select(mention => Trace(mention, text, history)).OfType<Problem>().ToList();
        return problems.Count == text.Mentions.Count ? problems : null;
    }

    public static Problem? Trace(Mention mention, Text text, History history)
    {
        var evidence = history.SamplesOf(mention.Sensor)
            .FindLast(sample => sample.ArrivedAt <= text.At && sample.IsAbnormal && mention.ExceededBy(sample.Value) >= 0);

        // A typed value may have been critical where the same from a device is not.
        var isCritical = text.IsCritical && history.SamplesOf(mention.Sensor)
            .Exists(sample => sample.IsTyped && sample.ArrivedAt <= text.At && sample.Side == mention.Side && sample.MayBeCritical(sample.Plan));
        return evidence is null ? null : new Problem(history, mention, evidence, isCritical || evidence.IsCritical);
    }

    /// <summary>Nothing that arrived by then could be taken for recovery, and the plan judged the sensor in one way throughout.</summary>
    public bool Stands(DateTimeOffset until) =>
        !history.Care.RulesChanged(mention.Sensor, evidence.TakenAt, until)
        && !IsFollowedBy(sample => sample.MayBeNormal || sample.Side != mention.Side, until);

    /// <summary>A later reading was milder, so the service may have lowered the level.</summary>
    public bool MayHaveEased(DateTimeOffset until) =>
        IsFollowedBy(sample => sample.Depth < evidence.Depth || (isCritical && !sample.IsCritical), until);

    /// <summary>Puts off the time by which its next text is due, where it may have eased to a warning and the phones are busy.</summary>
    public DateTimeOffset AllowForBundling(DateTimeOffset dueBy) => MayHaveEased(dueBy) ? history.WithBundling(dueBy, dueBy) : dueBy;

    private bool IsFollowedBy(Func<Sample, bool> condition, DateTimeOffset until) =>
        history.SamplesOf(mention.Sensor).Exists(sample => sample.ArrivedAt <= until && condition(sample) && sample.MayFollow(evidence));
}
