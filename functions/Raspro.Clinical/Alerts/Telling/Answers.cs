using static System.FormattableString;

namespace Raspro.Clinical.Alerts.Telling;

/// <summary>Takes people's answers. An answer covers what its sender had been told, and anything worse stays news.</summary>
internal sealed class Answers(MonitorContext context, Outbox outbox)
{
    /// <summary>What someone who replies by text knows: their own last text that went out, or else the last that anyone got.</summary>
    public static Dictionary<string, Severity> KnownTo(Alert alert, string who)
    {
        var briefings = alert.Briefings;

        // A provider may deliver a text and lose its answer to us. The sender then has the code, so they have at least the first text.
        var briefing = briefings.FindLast(each => each.Sent && each.Recipient == who)
            ?? briefings.Find(each => each.Recipient == who)
            ?? briefings.FindLast(each => each.Sent)
            ?? briefings.FirstOrDefault();
        return briefing?.Severities ?? alert.Severities();
    }

    /// <summary>Whether someone knows how bad an alert is: from their last text, or because their own answer stands and nothing is news.</summary>
    public static bool Covers(Alert alert, string who, Dictionary<string, Severity> known) =>
        (alert.State != AlertState.Open && alert.AnsweredBy == who && !alert.Problems.Exists(problem => problem.IsNews))
        || !alert.Problems.Exists(problem => problem.IsWorseThan(known.GetValueOrDefault(problem.Key)));

    /// <summary>Acknowledges, or with a time snoozes. Returns false when the alert is worse than the sender knew, and so stays open.</summary>
    public bool Take(Alert alert, string who, Dictionary<string, Severity> known, DateTimeOffset? snoozeUntil)
    {
        var state = snoozeUntil is null ? AlertState.Acknowledged : AlertState.Snoozed;
        var isRepeat = alert.State == state && alert.AnsweredBy == who && alert.Snooze?.Until == snoozeUntil;
        var wasAnswered = alert.State != AlertState.Open;
        var isCovered = Covers(alert, who, known);
        if (!isCovered)
        {
            context.Record(alert, "answered an earlier text", who);
        }

        // A colleague who knew more has answered, and that stands.
        if (!isCovered && wasAnswered)
        {
            return false;
        }

        foreach (var problem in alert.Problems)
        {
            var severity = known.GetValueOrDefault(problem.Key);
            var isCoveredByEarlierAnswer = isCovered && problem.IsWorseThan(severity);
            if (!isCoveredByEarlierAnswer)
            {
                problem.Answer(severity, context.NowMs);
            }
        }

        alert.AnsweredBy = who;
        alert.LastAnsweredBy = who;
        if (!isCovered)
        {
            return false;
        }

        if (isRepeat)
        {
            return true;
        }

        alert.State = state;
        alert.Unreached = false;
        alert.AskedToMeasureAt = null;
        alert.Announcements = Math.Max(alert.Announcements, 1);
        alert.Team = [.. context.Care.Team];
        alert.Snooze = snoozeUntil is { } until ? new Snooze(until) : null;
        alert.NextAt = snoozeUntil ?? context.Now + context.Plan.Alerts.RemindAfter.For(alert.Level);
        context.Record(alert, state.ToString().ToLowerInvariant(), who, snoozeUntil is null ? null : Invariant($"until {snoozeUntil.Value.UtcDateTime:s}Z"));
        if (!wasAnswered && alert.Level >= AlertLevel.Urgent)
        {
            outbox.Relieve(alert, who, "taken");
        }

        return true;
    }
}
