using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Patients;

namespace Raspro.Pipeline.Alerts;

/// <summary>Plays a recording through the live system's alert handling, with no storage, to count the texts that one physician would get.</summary>
public sealed class Rehearsal
{
    private const string Physician = "physician";
    private readonly CarePlan plan;
    private readonly Chart chart;
    private readonly bool acknowledges;
    private DateTimeOffset? dueAt;

    /// <param name="plan">The patient's plan.</param>
    /// <param name="acknowledges">Whether the physician acknowledges each text at once, or never answers.</param>
    public Rehearsal(CarePlan plan, bool acknowledges)
    {
        (this.plan, this.acknowledges) = (plan, acknowledges);
        Analyzer = new RecordingAnalyzer(
            plan,
            window =>
            {
                PassTime(window.End);
                chart!.AssessedUntil = window.End;
            },
            change =>
            {
                PassTime(change.At);
                Edit(change.At, edit => edit.Alerts.Apply(change));
            });
        chart = new Chart { Id = "patient", Profile = new Profile("", [Physician]), Episodes = Analyzer.Episodes };
    }

    /// <summary>Takes the recording.</summary>
    public RecordingAnalyzer Analyzer { get; }

    /// <summary>The texts so far: the alert's kind, and why each was sent. An alert's first text has no reason.</summary>
    public List<(AlertKind Kind, string? Reason)> Texts { get; } = [];

    private void PassTime(DateTimeOffset until)
    {
        while (dueAt < until)
        {
            Edit(dueAt.Value, _ => { });
        }
    }

    private void Edit(DateTimeOffset now, Action<ChartEdit> change)
    {
        chart.Intake.LatestMs = now.ToUnixTimeMilliseconds();
        var edit = new ChartEdit(chart, plan, now, hasFallback: false);
        change(edit);
        edit.Alerts.Dispatch();
        foreach (var step in chart.Steps.FindAll(step => step.What == "texted"))
        {
            var alert = chart.Cases.First(each => each.Id == step.AlertId);
            Texts.Add((alert.Kind, step.Detail));
            if (acknowledges && alert.ClosedAt is null)
            {
                edit.Alerts.Acknowledge(alert, Physician);
            }
        }

        chart.Steps.Clear();
        chart.Outbox.Clear();
        chart.Cases.RemoveAll(alert => alert.ClosedAt is not null);
        dueAt = edit.Alerts.NextDueAt();
    }
}
