using Raspro.Clinical.Alerts;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Charts;
using static System.FormattableString;

namespace Raspro.Pipeline.Alerts;

/// <summary>Keeps a chart's cases in step with its episodes, and takes people's answers.</summary>
public sealed class Casework
{
    /// <summary>A reading older than this on arrival is backlog.</summary>
    internal static readonly TimeSpan Fresh = TimeSpan.FromMinutes(5);

    // News from a backlog waits for the rest of the upload, which may show that it is over.
    private static readonly TimeSpan UploadPause = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(3);

    private readonly ChartEdit edit;

    internal Casework(ChartEdit edit) => this.edit = edit;

    /// <summary>Whether the findings being applied come from imported or replayed readings.</summary>
    internal bool InHistory { get; private set; }

    private Chart Chart => edit.Chart;

    public AlertCase? FindOpen(string alertId) => Chart.Cases.Find(alert => alert.Id == alertId && alert.ClosedAt is null);

    public void Acknowledge(AlertCase alert, string who)
    {
        if (alert.State != AlertState.Acknowledged || alert.AnsweredBy != who)
        {
            (alert.State, alert.AnsweredBy, alert.Snooze, alert.NewsSince, alert.Unreached) = (AlertState.Acknowledged, who, null, null, false);
            alert.NextAt = edit.Now + edit.Plan.Alerts.RemindAfter.For(alert.Level);
            Record(alert, "acknowledged", who);
        }
    }

    public void Snooze(AlertCase alert, string who, DateTimeOffset until)
    {
        if (alert.Snooze?.Until != until || alert.AnsweredBy != who)
        {
            string[] keys = [.. Chart.Episodes.Find(alert.Kind)!.Problems.Select(open => open.Problem.Key)];
            (alert.State, alert.AnsweredBy, alert.NewsSince, alert.NextAt, alert.Unreached) = (AlertState.Snoozed, who, null, until, false);
            alert.Snooze = new Snooze(until, alert.Level, keys);
            Record(alert, "snoozed", who, Invariant($"until {until.UtcDateTime:yyyy-MM-dd'T'HH:mm:ss'Z'}"));
        }
    }

    /// <summary>Ends an alert that the readings will not end, as when a sensor is taken away. A problem that goes on opens a new one.</summary>
    public void Close(AlertCase alert, string who)
    {
        var ended = Chart.Episodes.Apply(new Notice(alert.Kind, edit.Now, null))!;
        (alert.State, alert.Level, alert.ClosedAt, alert.ClosedBy) = (AlertState.Cleared, ended.Level, edit.Now, who);
        (alert.NextAt, alert.NewsSince, alert.Snooze) = (null, null, null);
        Record(alert, "closed", who);
        if (alert.Kind == AlertKind.Sensor)
        {
            Chart.Intake.Watch.ResetFaults();
        }
        else if (alert.Kind == AlertKind.Silence)
        {
            Chart.Intake.HeardAt = edit.Now;
        }
    }

    /// <summary>Says where the next findings come from. Live ones never join an episode that nobody will be told of.</summary>
    internal void TurnTo(bool history)
    {
        InHistory = history;
        if (!history)
        {
            Chart.Cases.FindAll(alert => alert is { History: true, ClosedAt: null }).ForEach(Announce);
        }
    }

    internal void Apply(Notice? notice)
    {
        if (notice is not null)
        {
            Apply(Chart.Episodes.Apply(notice));
        }
    }

    internal void Apply(AlertEvent? change)
    {
        if (change?.Change == AlertChange.Opened)
        {
            Chart.Cases.Add(new AlertCase
            {
                Id = change.Id,
                Kind = change.Kind,
                Level = change.Level,
                Finding = change.Finding,
                OpenedAt = change.At,
                NewsSince = edit.Now,
                History = InHistory,
            });
        }

        Follow();
        if (change is null || FindOpen(change.Id) is not { } alert)
        {
            return;
        }

        Record(alert, change.Change.ToString().ToLowerInvariant(), null, change.Change == AlertChange.Cleared ? null : Describe(change.Level, change.Finding));
        if (change.Change == AlertChange.Cleared)
        {
            Clear(alert, change);
        }
        else if (alert.Snooze is not { } snooze || change.Level > snooze.Level
            || change.Finding.Problems.Any(problem => !snooze.ProblemKeys.Contains(problem.Key)))
        {
            (alert.State, alert.Snooze) = (AlertState.Open, null);
            alert.NewsSince ??= edit.Now;
        }
    }

    internal void Record(AlertCase alert, string what, string? who = null, string? detail = null) =>
        Chart.Steps.Add(new AlertStep(alert.Id, ++alert.StepCount, edit.Now, what, who, detail));

    /// <summary>Adds a finished episode that nobody was told of to the backlog's summary.</summary>
    internal void AddToDigest(AlertCase alert, bool counted = false)
    {
        if (alert.Kind != AlertKind.Vitals || alert.History)
        {
            return;
        }

        var added = new Digest(alert.Id, 1, alert.OpenedAt, alert.LastAbnormalAt, alert.Level, alert.Finding.Problems[0].Text, edit.Now + (2 * UploadPause));
        Chart.Digest = Chart.Digest is not { } digest ? added : (added.Level > digest.Level ? added : digest) with
        {
            Count = digest.Count + (counted ? 0 : 1),
            From = digest.From < added.From ? digest.From : added.From,
            To = digest.To > added.To ? digest.To : added.To,
            DueAt = added.DueAt,
        };
    }

    /// <summary>Sends what is due. Runs at the end of every edit.</summary>
    internal void Dispatch()
    {
        Follow();
        foreach (var alert in Chart.Cases.Where(alert => alert.ClosedAt is null).OrderBy(alert => alert.Kind).ToList())
        {
            if (alert.NewsSince is null)
            {
                edit.Escalation.Advance(alert);
            }
            else if (!(NewsDueAt(alert) > edit.Now))
            {
                Announce(alert);
            }
        }

        if (DigestDueAt() <= edit.Now)
        {
            edit.Escalation.SendDigest(Chart.Digest!);
            Chart.Digest = null;
        }
    }

    internal DateTimeOffset? NextDueAt() =>
        Chart.Cases.Where(alert => alert.ClosedAt is null).Select(alert => alert.NewsSince is null ? alert.NextAt : NewsDueAt(alert))
            .Append(DigestDueAt()).Min();

    private static string Describe(AlertLevel level, Finding finding) =>
        Gsm7.Fit($"{level.ToString().ToLowerInvariant()}: ", finding.Problems.Select(problem => problem.Text), ", ", "");

    // Copies what the episodes know into their cases.
    private void Follow()
    {
        foreach (var episode in Chart.Episodes.Open)
        {
            if (FindOpen(episode.Id) is { } alert)
            {
                (alert.Level, alert.Finding, alert.FindingAt, alert.LastAbnormalAt) =
                    (episode.Level, episode.Finding, episode.FindingAt, episode.LastAbnormalAt);
                alert.ProblemKeys.UnionWith(episode.Problems.Select(open => open.Problem.Key));
            }
        }
    }

    private void Clear(AlertCase alert, AlertEvent change)
    {
        var untold = alert.NewsSince is not null;
        (alert.State, alert.Level, alert.Finding, alert.ClosedAt) = (AlertState.Cleared, change.Level, change.Finding, change.At);
        (alert.NextAt, alert.NewsSince, alert.Snooze) = (null, null, null);
        edit.Escalation.SendAllClear(alert);
        if (untold)
        {
            AddToDigest(alert);
        }
    }

    private void Announce(AlertCase alert)
    {
        if (alert.History)
        {
            Close(alert, "end of history");
        }
        else
        {
            edit.Escalation.Announce(alert);
        }

        alert.NewsSince = null;
    }

    private DateTimeOffset NewsDueAt(AlertCase alert)
    {
        var intake = Chart.Intake;
        var paused = (intake.LastMessageAt ?? edit.Now) + UploadPause;
        if (alert.History)
        {
            return intake.HasClosedWindows ? edit.Now + LongestHold : paused;
        }

        var freshFrom = intake.Present(edit.Now) - Fresh;
        if (alert.Kind == AlertKind.Silence || (alert.Level == AlertLevel.Critical && alert.LastAbnormalAt >= freshFrom))
        {
            return edit.Now;
        }

        var latest = alert.NewsSince!.Value + LongestHold;
        var settled = intake.HasClosedWindows ? latest : intake.LatestMs >= freshFrom.ToUnixTimeMilliseconds() ? edit.Now : paused;
        return settled < latest ? settled : latest;
    }

    // The summary waits for an alert that is still held, which may carry it in its own text.
    private DateTimeOffset? DigestDueAt() =>
        Chart.Digest?.DueAt + (Chart.Intake.HasClosedWindows || Chart.Cases.Exists(alert => alert.NewsSince is not null) ? LongestHold : TimeSpan.Zero);
}
