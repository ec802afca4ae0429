namespace Raspro.Households.Checking.Rows;

/// <summary>"Normal", "over" and "we are alerting your care team" are said only when they are true.</summary>
internal sealed class NoFalseComfort(History history, Verdict verdict)
{
    private static readonly Duty Normal = new(Row.NoFalseComfort, "back to normal");
    private static readonly Duty Over = new(Row.NoFalseComfort, "over");
    private static readonly Duty Alerting = new(Row.NoFalseComfort, "we are alerting your care team");

    public static Duty[] Duties => [Normal, Over, Alerting];

    public void Check()
    {
        foreach (var text in history.Texts)
        {
            if (text.Kind == TextKind.Clear && text.Says("back to normal"))
            {
                Record(Normal, text, text.Named.All(sensor => IsNormal(sensor, text.At)));
            }
            else if (text.Kind == TextKind.Past && text.Says(" over"))
            {
                Record(Over, text, text.Mentions.TrueForAll(mention => IsOver(mention, text.At)));
            }
        }

        foreach (var text in history.AllTexts.Where(text => text.Phone == history.Care.PatientPhone))
        {
            if (text.Says("We are alerting your care team"))
            {
                Record(Alerting, text, TeamWasTexted(text.At));
            }
        }
    }

    private void Record(Duty duty, Text text, bool isTrue) => verdict.Record(duty, isTrue, history, text.At, $"untrue: {text}");

    // Each source's newest abnormal reading has a normal one after it. One that came while the text was on its way does not count.
    private bool IsNormal(Sensor sensor, DateTimeOffset at)
    {
        var newestAbnormal = history.Tracks.Where(track => track.Sensor == sensor).Select(track =>
            track.Samples.FindLast(sample => sample.ArrivedAt < at - history.Slack && sample.IsAbnormal && !MayBeNormal(sample, at)));
        return newestAbnormal.All(sample => sample is null || IsFollowedByNormal(sample, at));
    }

    // Some reading as bad as the text says has a normal one after it.
    private bool IsOver(Mention mention, DateTimeOffset at)
    {
        var earliestAsBad = history.Tracks.Where(track => track.Sensor == mention.Sensor)
            .Select(track => track.Samples.Find(sample => sample.ArrivedAt <= at && mention.ExceededBy(sample.Value) >= 0));
        return earliestAsBad.Any(sample => sample is not null && IsFollowedByNormal(sample, at));
    }

    private bool IsFollowedByNormal(Sample earlier, DateTimeOffset at) =>
        history.SamplesOf(earlier.Sensor).Exists(sample => sample.ArrivedAt <= at && sample.MayFollow(earlier) && MayBeNormal(sample, at));

    // Under the plan at its arrival or under the present one. To stop watching a sensor does not make it normal.
    private bool MayBeNormal(Sample sample, DateTimeOffset at) =>
        sample.MayBeNormal || history.Care.PlanAt(at).RulesFor(sample.Sensor)?.Depth(sample.Value) == 0;

    // The provider accepted some text of the patient's latest alert about their vitals.
    private bool TeamWasTexted(DateTimeOffset at)
    {
        var alerts = history.Texts.FindAll(text => text.IsAlert && text.Mentions.Count > 0 && text.At <= at + history.Slack);
        var latest = alerts.FindLast(text => text.At <= at);
        return alerts.Exists(text => text.Accepted && (text.Code == latest?.Code || text.At >= at - history.Slack));
    }
}
