namespace Raspro.Households.Checking.Rows;

/// <summary>
/// An urgent or critical problem is texted again until a person answers, or a later reading is normal.
/// A refused text counts here, both as a step taken and as one that must be followed.
/// </summary>
internal sealed class FollowedUp(History history, List<Danger> dangers, Verdict verdict)
{
    private static readonly Duty NextPerson = new(Row.FollowedUp, "the next person");
    private static readonly Duty NextRound = new(Row.FollowedUp, "again after the last person");
    private static readonly Duty Reminder = new(Row.FollowedUp, "a reminder after an ACK");
    private static readonly Duty SnoozeEnd = new(Row.FollowedUp, "the end of a snooze");
    private static readonly Duty Successor = new(Row.FollowedUp, "a successor");

    public static Duty[] Duties => [NextPerson, NextRound, Reminder, SnoozeEnd, Successor];

    private Care Care => history.Care;

    public void Check()
    {
        foreach (var text in history.Texts.Where(text => text.IsPressing))
        {
            CheckEscalation(text);
        }

        foreach (var answer in history.Answers.Where(answer => answer is { IsBinding: true, Closes: false, Heard.IsPressing: true }))
        {
            CheckAfterAnswer(answer);
        }

        foreach (var change in Care.Versions.Skip(1))
        {
            CheckSuccessors(change.At);
        }
    }

    private void CheckEscalation(Text text)
    {
        if (Problem.AllIn(text, history) is not { } problems)
        {
            return;
        }

        var order = Care.OrderAt(text.At);
        var sofar = history.Texts.FindAll(other => other.Code == text.Code && other.At <= text.At);
        var isFirstRound = !sofar.Exists(other => other.Phone == order[^1]);
        var dueBy = EscalationDue(text, text.Level!.Value, isFirstRound);
        if (problems.Exists(problem => problem.MayHaveEased(dueBy)) || MayOweItsLevelToAnAnsweredProblem(text))
        {
            dueBy = problems.Max(problem => problem.AllowForBundling(EscalationDue(text, Level.Urgent, isFirstRound)));
        }

        var answers = history.Answers.FindAll(answer => answer.Code == text.Code && answer.At <= dueBy);
        if (!history.Reaches(dueBy) || answers.Exists(answer => Covers(answer, text)) || !problems.TrueForAll(each => each.Stands(dueBy)))
        {
            return;
        }

        // After an answer or a change of team, who is next is the service's choice.
        var keepsOrder = isFirstRound && answers.Count == 0 && !Care.TeamChanged(sofar[0].At, dueBy);
        var met = history.Texts.Exists(next => next.IsBetween(text.At, dueBy) && next.CarriesOn(text)
            && (keepsOrder ? order.IndexOf(next.Phone) > order.IndexOf(text.Phone) : next.At > text.At));
        verdict.Record(isFirstRound ? NextPerson : NextRound, met, history, dueBy, $"nothing followed {text}");
    }

    // A text has the level of its gravest problem, and the pace of the gravest that nobody has answered.
    private bool MayOweItsLevelToAnAnsweredProblem(Text text) =>
        history.Answers.FindLast(answer => answer.Code == text.Code && answer.At <= text.At && answer.Heard.IsCritical) is { } answered
        && !dangers.Exists(danger => danger.Spell.Last.ArrivedAt > answered.At && danger.Spell.Last.ArrivedAt <= text.At);

    private DateTimeOffset EscalationDue(Text text, Level level, bool isFirstRound)
    {
        var plan = Care.PlanAt(text.At);
        var escalate = plan.EscalateAfter.For(level);
        var remind = plan.RemindAfter.For(level);
        var dueBy = text.At + (isFirstRound || escalate > remind ? escalate : remind) + history.Slack;

        // A change of team may leave nobody to go on to.
        return isFirstRound && Care.TeamChanged(text.At, dueBy) ? dueBy + remind : dueBy;
    }

    // An answer covers what its sender had been texted at that level: every critical value, or some part of what is urgent.
    private bool Covers(Answer answer, Text text)
    {
        var plan = Care.PlanAt(text.At);
        var heard = history.Texts.FindAll(other =>
            other.IsAlert && other.Phone == answer.Phone && other.At < answer.At && other.Level >= text.Level);
        return answer.Closes || (text.IsCritical ? text.Mentions.Where(IsCritical).All(WasHeard) : text.Mentions.Exists(WasHeard));

        bool IsCritical(Mention mention) => plan.LimitFor(mention.Sensor, typed: true)?.IsPassedBy(mention.Value) == true;

        bool WasHeard(Mention mention) => heard.Exists(other => other.Names(mention.Sensor));
    }

    private void CheckAfterAnswer(Answer answer)
    {
        if (Problem.AllIn(answer.Heard, history) is not { } problems)
        {
            return;
        }

        var wait = answer.Snoozes ? answer.Reply.Snooze : Care.PlanAt(answer.At).RemindAfter.For(answer.Heard.Level!.Value);
        var dueBy = answer.At + wait + history.Slack;
        dueBy = answer.Snoozes ? problems.Max(problem => problem.AllowForBundling(dueBy)) : dueBy;
        var goesOn = problems.TrueForAll(problem => problem.Stands(dueBy) && (answer.Snoozes || IsStillMeasured(problem, answer, dueBy)));
        if (!goesOn && !answer.Snoozes)
        {
            // The reminder may wait for the next dip.
            dueBy += Tolerances.StreamGap;
            goesOn = problems.TrueForAll(problem => KeepsDipping(problem.Mention, answer.Heard.At, dueBy));
        }

        var isOverruled = history.Answers.Exists(other => other != answer && other.Code == answer.Code
            && other.At <= dueBy && other.At + other.Reply.Snooze >= answer.At);
        if (goesOn && !isOverruled && history.Reaches(dueBy))
        {
            var met = history.Texts.Exists(text => text.IsBetween(answer.At, dueBy) && text.CarriesOn(answer.Heard));
            verdict.Record(answer.Snoozes ? SnoozeEnd : Reminder, met, history, dueBy, $"nothing followed {answer}");
        }
    }

    // As bad as ever, by a reading from the last third of the wait.
    private bool IsStillMeasured(Problem problem, Answer answer, DateTimeOffset dueBy)
    {
        var from = dueBy - ((dueBy - answer.At) / 3);
        return !problem.MayHaveEased(dueBy) && history.SamplesOf(problem.Mention.Sensor)
            .Exists(sample => sample.IsAbnormal && sample.TakenAt >= from && sample.ArrivedAt < dueBy - history.Slack);
    }

    // One source passes the critical limit at least once a minute, whatever it reads in between, and no spot reading says that it is over.
    private bool KeepsDipping(Mention mention, DateTimeOffset from, DateTimeOffset until) =>
        !Care.RulesChanged(mention.Sensor, from, until)
        && !history.SamplesOf(mention.Sensor).Exists(sample => sample is { IsSpot: true, MayBeNormal: true } && sample.ArrivedAt > from && sample.ArrivedAt <= until)
        && history.Tracks.Exists(track =>
        {
            var dips = track.Samples.Where(sample => sample.Sensor == mention.Sensor && sample.IsCritical && sample.Side == mention.Side);
            List<DateTimeOffset> times = [from, .. dips.Select(dip => dip.ArrivedAt).Where(at => at > from && at < until).Order(), until];
            return times.Zip(times.Skip(1)).All(pair => pair.Second - pair.First <= FromMinutes(1));
        });

    private void CheckSuccessors(DateTimeOffset changedAt)
    {
        var dueBy = changedAt + Tolerances.Promptly + history.Slack;
        var order = Care.OrderAt(changedAt);
        var before = Care.OrderAt(changedAt.AddTicks(-1));
        foreach (var alert in history.Texts.Where(text => text.IsAlert && text.At < changedAt).GroupBy(text => text.Code))
        {
            var last = alert.Last();
            var answers = history.Answers.FindAll(answer => answer.Code == last.Code && answer.At <= dueBy);
            var lastTexted = alert.Where(text => text.At >= last.At - history.Slack).Select(text => text.Phone);
            var holders = lastTexted.Concat(answers.Select(answer => answer.Phone)).ToList();
            var hasLostItsHolder = last.WasSeen && before.Contains(last.Phone) && !holders.Exists(order.Contains);
            if (!last.IsPressing || !hasLostItsHolder || answers.Exists(answer => answer.Closes) || !history.Reaches(dueBy))
            {
                continue;
            }

            if (Problem.AllIn(last, history)?.TrueForAll(problem => problem.Stands(dueBy)) == true)
            {
                var met = history.Texts.Exists(text =>
                    text.IsBetween(changedAt, dueBy) && text.CarriesOn(last) && order.Contains(text.Phone));
                verdict.Record(Successor, met, history, dueBy, $"the new team did not hear of {last}");
            }
        }
    }
}
