using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;

namespace Raspro.Pipeline.Patients;

/// <summary>One plan, tried on a patient's stored readings.</summary>
internal sealed class PlanTrial
{
    private readonly List<AlertEvent> events = [];
    private readonly List<OutboxText> texts = [];
    private readonly bool patientHasPhone;

    public PlanTrial(CarePlan plan, Profile profile, DateTimeOffset at)
    {
        patientHasPhone = profile.Phone is not null;
        var playback = new Playback { Zone = profile.Zone(), AgeYears = profile.AgeYears(at), OnText = (text, _, _) => texts.Add(text) };
        Analyzer = new RecordingAnalyzer(plan, _ => { }, events.Add, null, playback);
    }

    public RecordingAnalyzer Analyzer { get; }

    /// <summary>Call after the last reading.</summary>
    public List<PreviewAlert> Finish()
    {
        Analyzer.Finish();
        var recipients = texts.ToLookup(text => text.AlertId, text => text.Recipient);
        var alerts = events.GroupBy(change => change.Id);
        return [.. alerts.Select(alert => Describe([.. alert]) with { Notify = WhoHeard(recipients[alert.Key]) })];
    }

    private static PreviewAlert Describe(List<AlertEvent> changes) => new(
        changes[0].Kind,
        changes.Max(change => change.Level),
        changes[0].At.UtcDateTime,
        changes.Find(change => change.Change == AlertChange.Cleared)?.At.UtcDateTime,
        changes.Count(change => change.Change == AlertChange.Raised),
        changes.MaxBy(change => change.Level)!.Finding.Describe());

    private Notify WhoHeard(IEnumerable<string> recipients)
    {
        if (recipients.Any(recipient => recipient != Recipients.Patient))
        {
            return Notify.Physician;
        }

        return patientHasPhone && recipients.Any() ? Notify.Patient : Notify.Round;
    }
}
