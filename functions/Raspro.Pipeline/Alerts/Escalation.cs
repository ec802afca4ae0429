using Raspro.Clinical.Alerts;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;
using static System.FormattableString;

namespace Raspro.Pipeline.Alerts;

/// <summary>Decides who is texted about a chart's alerts, and when: each physician in turn, then the fallback number, then round again.</summary>
internal sealed class Escalation(ChartEdit edit, bool hasFallback)
{
    private Chart Chart => edit.Chart;

    private List<string> Order => hasFallback ? [.. Chart.Profile.Physicians, Recipients.Fallback] : [.. Chart.Profile.Physicians];

    /// <summary>Tells of an opening or a rise.</summary>
    public void Announce(AlertCase alert)
    {
        // A model adds nothing for a physician who is already looking at the patient's vitals.
        if (alert.Kind is AlertKind.Anomaly or AlertKind.Forecast && Chart.Episodes.Find(AlertKind.Vitals) is not null)
        {
            edit.Alerts.Record(alert, "not texted", null, "a vitals alert is open");
            alert.NextAt = edit.Now + edit.Plan.Alerts.EscalateAfter.For(alert.Level);
            return;
        }

        var note = alert.Recipient is null ? null : "Worse";
        if (alert.Kind == AlertKind.Vitals && Chart.Digest is { } digest && digest.Level <= alert.Level)
        {
            (note, Chart.Digest) = (Invariant($"{digest.Count} earlier since {Clock(digest.From)}"), null);
        }

        var order = Order;
        var waiting = alert.AnsweredBy is null && order.Contains(alert.Recipient!) ? alert.Recipient : null;
        var first = order.Contains(alert.AnsweredBy!) ? alert.AnsweredBy : order.FirstOrDefault();
        var promised = waiting is null ? null : alert.NextAt;
        (alert.AnsweredBy, alert.Rounds) = (null, 0);
        if (waiting is not null && waiting != first)
        {
            Text(alert, first!, note);
        }

        // A rise must not put off an escalation that was already due.
        GoTo(alert, waiting ?? first, note);
        alert.NextAt = promised < alert.NextAt && promised > edit.Now ? promised : alert.NextAt;
        TellPatient(alert);
    }

    /// <summary>Escalates, reminds or ends a snooze, if it is time.</summary>
    public void Advance(AlertCase alert)
    {
        var order = Order;
        var teamChanged = alert is { Unreached: true, Recipient: null } && order.Count > 0;
        if (!(alert.NextAt <= edit.Now) && !teamChanged)
        {
            return;
        }

        var answerer = order.Contains(alert.AnsweredBy!) ? alert.AnsweredBy : order.FirstOrDefault();
        var recovering = alert.Kind is not (AlertKind.Sensor or AlertKind.Silence) && alert.LastAbnormalAt < Chart.AssessedUntil;
        if (alert.State == AlertState.Open && After(alert.Recipient) is { } next)
        {
            GoTo(alert, next, alert.Recipient is null ? null : "Unanswered");
        }
        else if (recovering && !alert.Unreached)
        {
            // The last window was normal. Either the all-clear or a relapse will come.
            alert.NextAt = edit.Now + edit.Plan.WindowLength;
        }
        else if (alert.State == AlertState.Acknowledged && answerer == alert.AnsweredBy)
        {
            Text(alert, alert.Recipient = answerer!, "Still open");
            alert.NextAt = edit.Now + edit.Plan.Alerts.RemindAfter.For(alert.Level);
        }
        else
        {
            var note = alert.State == AlertState.Snoozed ? "Snooze over" : "Reminder";
            alert.Rounds = alert.State == AlertState.Open ? alert.Rounds + 1 : 0;
            (alert.State, alert.AnsweredBy, alert.Snooze) = (AlertState.Open, null, null);
            GoTo(alert, answerer, note);
        }
    }

    /// <summary>A text did not reach its phone, so the next person is texted at once.</summary>
    public void Fail(AlertCase alert, OutboxText text, string reason)
    {
        const int remembered = 24;
        alert.FailedTexts.Add(text.Id);
        alert.FailedTexts.RemoveRange(0, Math.Max(0, alert.FailedTexts.Count - remembered));
        edit.Alerts.Record(alert, "text failed", text.Recipient, reason);
        var next = After(text.Recipient);
        if (text.Purpose == TextPurpose.Digest && next is not null)
        {
            Chart.Outbox.Add(text with { Id = StoredJson.Hash(text.Id + next), Recipient = next });
        }

        if (text.Purpose != TextPurpose.Alert || alert.ClosedAt is not null)
        {
            return;
        }

        alert.Told.Remove(text.Recipient);
        if (alert.State == AlertState.Open && alert.Recipient == text.Recipient && next is not null)
        {
            GoTo(alert, next, "Passed on");
        }
        else if (alert.State == AlertState.Open && alert.Told.Count == 0)
        {
            alert.Unreached = true;
            alert.NextAt = new[] { alert.NextAt, edit.Now + edit.Plan.Alerts.EscalateAfter.For(alert.Level) }.Min();
            edit.Alerts.Record(alert, "nobody reached");
        }
    }

    public void SendAllClear(AlertCase alert)
    {
        var body = AlertText.AllClear(Chart.Id, Clock(alert.ClosedAt!.Value), alert.Kind, alert.Finding, alert.Code);
        foreach (var recipient in Order.Where(alert.Told.Contains))
        {
            Send(alert, recipient, TextPurpose.Information, body, "all-clear", $"{Chart.Id} clear", rank: 0);
        }
    }

    public void SendDigest(Digest digest)
    {
        if (Order is [var first, ..])
        {
            var episodes = digest.Count == 1 ? "1 episode" : Invariant($"{digest.Count} episodes");
            var head = $"PAST {Chart.Id}: {episodes} {Clock(digest.From)}-{Clock(digest.To)}, now over. Worst {AlertText.Name(digest.Level)} ";
            var body = Gsm7.Fit(head, [digest.Worst], "", ".");
            Chart.Outbox.Add(new OutboxText(StoredJson.Hash($"{Chart.Id} digest {digest}"), digest.AlertId, first, TextPurpose.Digest, body)
            {
                BundleLine = digest.Level == AlertLevel.Warning ? $"{Chart.Id} past episodes" : null,
                Rank = (int)digest.Level,
            });
        }
    }

    // A recipient who has left the team is not in the order, which then starts again.
    private string? After(string? recipient) => Order.ElementAtOrDefault(Order.IndexOf(recipient!) + 1);

    private void GoTo(AlertCase alert, string? recipient, string? note)
    {
        var (escalate, remind) = (edit.Plan.Alerts.EscalateAfter.For(alert.Level), edit.Plan.Alerts.RemindAfter.For(alert.Level));
        alert.Recipient = recipient;
        if (recipient is null)
        {
            (alert.Unreached, alert.NextAt) = (true, null);
            edit.Alerts.Record(alert, "nobody reached", null, "no physician is assigned and no fallback number is set");
            return;
        }

        // At the end of the order, the wait for an urgent alert doubles each round until it reaches the reminder time.
        var again = alert.Level == AlertLevel.Warning ? remind : TimeSpan.FromTicks(Math.Min(remind.Ticks, escalate.Ticks << Math.Min(alert.Rounds + 1, 10)));
        alert.NextAt = edit.Now + (After(recipient) is null ? again : escalate);
        Text(alert, recipient, note);
    }

    private void Text(AlertCase alert, string recipient, string? note)
    {
        alert.Told.Add(recipient);
        alert.Unreached = false;
        var body = AlertText.Alert(alert.Level, Chart.Id, Clock(alert.FindingAt), alert.Finding, alert.Code, note);
        var what = alert.Kind == AlertKind.Vitals ? alert.Finding.Problems[0].Text : alert.Kind.ToString().ToLowerInvariant();
        var line = alert.Level == AlertLevel.Warning ? $"{Chart.Id} {what} #{alert.Code}" : null;

        // The level ranks first, and the index, squeezed under 1, within it.
        Send(alert, recipient, TextPurpose.Alert, body, note?.ToLowerInvariant(), line, (int)alert.Level + 1 - (1 / (1 + (alert.Finding.Ami ?? 0))));
    }

    private void TellPatient(AlertCase alert)
    {
        if (alert is { Kind: AlertKind.Vitals, Level: >= AlertLevel.Urgent } && Chart.Profile.Phone is not null && !(alert.PatientTold >= alert.Level))
        {
            alert.PatientTold = alert.Level;
            var body = PatientText.Alert(alert.Level, alert.Finding, Clock(alert.FindingAt), careTeamTold: !alert.Unreached);
            Send(alert, Recipients.Patient, TextPurpose.Information, body, null, null, (int)alert.Level);
        }
    }

    private void Send(AlertCase alert, string recipient, TextPurpose purpose, string body, string? detail, string? bundleLine, double rank)
    {
        edit.Alerts.Record(alert, "texted", recipient, detail);
        var id = StoredJson.Hash(Invariant($"{Chart.Id} {alert.Id} {alert.StepCount}"));
        Chart.Outbox.Add(new OutboxText(id, alert.Id, recipient, purpose, body) { BundleLine = bundleLine, Rank = rank });
    }

    private string Clock(DateTimeOffset at) => AlertText.Clock(at, Chart.Profile.Zone(), edit.Now);
}
