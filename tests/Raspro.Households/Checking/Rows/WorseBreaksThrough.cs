namespace Raspro.Households.Checking.Rows;

/// <summary>After an ACK or a snooze, a new critical problem, a relapse, a deeper symbol or a marked further change is texted.</summary>
internal sealed class WorseBreaksThrough(History history, Verdict verdict)
{
    private static readonly Duty NewDanger = new(Row.WorseBreaksThrough, "a new critical problem");
    private static readonly Duty Relapse = new(Row.WorseBreaksThrough, "a relapse");
    private static readonly Duty DeeperSymbol = new(Row.WorseBreaksThrough, "a deeper symbol");
    private static readonly Duty MarkedChange = new(Row.WorseBreaksThrough, "a marked further change");

    public static Duty[] Duties => [NewDanger, Relapse, DeeperSymbol, MarkedChange];

    public void Check(List<Danger> dangers)
    {
        foreach (var danger in dangers.Where(danger => danger.FollowsAnswer))
        {
            var duty = danger.WasCriticalBefore ? Relapse : NewDanger;
            verdict.Record(duty, danger.WasTexted, history, danger.DueBy, $"no text for {danger.Spell}");
        }

        foreach (var answer in history.Answers.Where(answer => answer is { IsBinding: true, Closes: false, Heard.IsVitals: true }))
        {
            foreach (var mention in answer.Heard.Mentions)
            {
                CheckDecline(answer, mention);
            }
        }
    }

    // A decline is measured from the worst that the alert's texts have given.
    private void CheckDecline(Answer answer, Mention heard)
    {
        if (Problem.Trace(heard, answer.Heard, history) is not { } problem)
        {
            return;
        }

        var told = history.Texts.Where(text => text.IsAlert && text.Code == answer.Code && text.At < answer.At)
            .SelectMany(text => text.Mentions)
            .Where(mention => mention.Sensor == heard.Sensor && mention.Side == heard.Side)
            .ToList();
        if (history.Care.PlanAt(answer.At).RulesFor(heard.Sensor) is { } rules)
        {
            var depth = told.Max(mention => Math.Max(mention.Steps, rules.Depth(mention.Value)));
            var held = FromMinutes(history.Care.Plans.Max(plan => 2 * plan.Persistence * plan.WindowMinutes));
            Demand(DeeperSymbol, answer, problem, sample => sample.Depth > depth, held);
        }

        if (Tolerances.MarkedChange(heard.Sensor, heard.Side) is { } change)
        {
            var worst = told.MaxBy(mention => heard.ExceededBy(mention.Value))!;
            Demand(MarkedChange, answer, problem, sample => worst.ExceededBy(sample.Value) >= change, Tolerances.MarkedChangeHeld);
        }
    }

    private void Demand(Duty duty, Answer answer, Problem problem, Func<Sample, bool> isWorse, TimeSpan held)
    {
        var sensor = problem.Mention.Sensor;
        var spell = history.Tracks.Where(track => track.Sensor == sensor)
            .SelectMany(track => track.Spells(IsUntoldAndWorse, _ => held))
            .MinBy(each => each.Last.ArrivedAt);
        if (spell is null)
        {
            return;
        }

        // The answer covers only what was texted, so readings from before it count too.
        var knownAt = spell.Last.ArrivedAt + (spell.Last.IsSpot ? Tolerances.StreamGap : Zero);
        var arisesAt = knownAt > answer.At ? knownAt : answer.At;
        var dueBy = arisesAt + spell.Allowance + history.Slack;
        dueBy = spell.Last.IsCritical ? dueBy : history.WithBundling(spell.First.ArrivedAt, dueBy);

        var since = history.Texts.FindAll(text => text.At > answer.Heard.At && text.At <= dueBy && Tells(text));
        var wasOvertaken = since.Exists(text => text.At >= answer.At && text.At < spell.First.ArrivedAt)
            || history.Answers.Exists(other => other.Code == answer.Code && other.Closes && other.At <= dueBy);
        var canBeJudged = history.Reaches(dueBy) && history.Care.CanReach(spell.First.ArrivedAt, dueBy);
        if (canBeJudged && !wasOvertaken && problem.Stands(dueBy) && !spell.MayBeOver(dueBy))
        {
            var met = since.Exists(text => text.Accepted && text.At >= spell.First.ArrivedAt);
            verdict.Record(duty, met, history, dueBy, $"after {answer}, no text for {spell}");
        }

        bool IsUntoldAndWorse(Sample sample) =>
            sample.TakenAt > answer.Heard.At && sample.IsAbnormal && sample.Side == problem.Mention.Side && isWorse(sample);

        bool Tells(Text text) => text.Kind == TextKind.Bundle || (text.IsAlert && text.Names(sensor));
    }
}
