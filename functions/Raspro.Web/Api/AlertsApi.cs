using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Raspro.Clinical;
using Raspro.Clinical.Alerts;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

internal sealed record AlertView(
    string Id, AlertKind Kind, AlertLevel Level, AlertState State, string? Code, string Text, DateTime OpenedAt, DateTime LastAbnormalAt, DateTime? ClosedAt,
    string? ClosedBy, string? AnsweredBy, DateTime? SnoozedUntil, bool Unreached)
{
    public static AlertView Of(Alert alert) => new(
        alert.Id, alert.Kind, alert.Level, alert.State, alert.Code, alert.Finding.Describe(),
        alert.OpenedAt.UtcDateTime, alert.LastAbnormalAt.UtcDateTime, alert.ClosedAt?.UtcDateTime, alert.ClosedBy, alert.AnsweredBy,
        alert.Snooze?.Until.UtcDateTime, alert.Unreached);
}

internal sealed record StepView(DateTime At, string What, string? Who, string? Detail);

internal sealed record SnoozeBody(int? Minutes);

internal sealed record TriageView(
    string PatientId, double Ami, AlertLevel? Level, string Name, string Motif, double? MinutesToAct, News2? News2, DateTime? LastReadingAt,
    string? AlertId, AlertKind? Kind, AlertState? State, string? AnsweredBy, bool Unreached);

/// <summary>Alerts, their steps, the answers to them, and the triage list.</summary>
internal static class AlertsApi
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/triage", TriageAsync).For(Role.Operator, Role.Physician).ListsPatients();
        api.MapGet("/patients/{id}/alerts", async (string id, VisibleChart patient, AlertHistory history, CancellationToken cancel) =>
            new Page<AlertView>((await history.ListAsync(patient.Chart, cancel)).ConvertAll(AlertView.Of))).For(Role.Operator, Role.Physician, Role.Patient);

        var alert = api.MapGroup("/patients/{id}/alerts/{alertId}").For(Role.Operator, Role.Physician);
        alert.MapGet("/steps", StepsAsync);
        alert.MapPost("/acknowledge", (string id, string alertId, VisibleChart patient, Viewer viewer, ChartStore charts, CancellationToken cancel) =>
            AnswerAsync(charts, id, alertId, (edit, open) => edit.Monitor.Acknowledge(open, viewer.Id, open.Severities()), cancel));
        alert.MapPost(
            "/snooze", (string id, string alertId, SnoozeBody body, VisibleChart patient, Viewer viewer, ChartStore charts, CancellationToken cancel) =>
            AnswerAsync(
                charts, id, alertId, (edit, open) => edit.Monitor.Snooze(open, viewer.Id, open.Severities(), edit.Now + SnoozeFor(body.Minutes)), cancel));
        alert.MapPost("/close", (string id, string alertId, VisibleChart patient, Viewer viewer, ChartStore charts, CancellationToken cancel) =>
            AnswerAsync(charts, id, alertId, (edit, open) => edit.Monitor.Close(open, viewer.Id, open.Severities()), cancel));
    }

    public static TimeSpan SnoozeFor(int? minutes) => minutes is < 1 or > ReplyDesk.LongestSnoozeMinutes
        ? throw new BadInputException($"Give 1 to {ReplyDesk.LongestSnoozeMinutes} minutes.", "minutes")
        : TimeSpan.FromMinutes(minutes ?? ReplyDesk.UsualSnoozeMinutes);

    public static async Task<AlertView> AnswerAsync(
        ChartStore charts, string patientId, string alertId, Action<ChartEdit, Alert> answer, CancellationToken cancel)
    {
        Alert? answered = null;
        await charts.ChangeAsync(
            patientId,
            edit =>
            {
                if (edit.Chart.Monitor.Find(alertId) is { } open)
                {
                    answer(edit, answered = open);
                }
            },
            cancel);
        return AlertView.Of(answered ?? throw new NotFoundException("The patient has no such open alert.", "alertId"));
    }

    private static async Task<Page<StepView>> StepsAsync(string id, string alertId, VisibleChart patient, AlertHistory history, CancellationToken cancel)
    {
        _ = await history.FindAsync(patient.Chart, alertId, cancel) ?? throw new NotFoundException("The patient has no such alert.", "alertId");
        return new Page<StepView>(
            (await history.StepsAsync(patient.Chart, alertId, cancel)).ConvertAll(step => new StepView(step.At.UtcDateTime, step.What, step.Who, step.Detail)));
    }

    private static async Task<Page<TriageView>> TriageAsync(Viewer viewer, TriageList triage, CancellationToken cancel) => new(
        (await triage.ReadAsync(viewer.PhysicianId, cancel)).ConvertAll(entry => new TriageView(
            entry.PatientId, entry.Ami, entry.Level, entry.Name, entry.Motif, entry.MinutesToAct, entry.News2, entry.LastReadingAt?.UtcDateTime,
            entry.Alert?.Id, entry.Alert?.Kind, entry.Alert?.State, entry.Alert?.AnsweredBy, entry.Alert?.Unreached ?? false)));
}
