using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;

namespace Raspro.Research.Alerts;

/// <summary>What is counted of a recording. Those up to <see cref="Round"/> are the reasons for a text to a physician.</summary>
public enum Burden
{
    /// <summary>A vitals alert's first text.</summary>
    Opened,
    Raised,
    Reminder,
    AllClear,

    /// <summary>Any text about a sensor fault or a silence.</summary>
    Device,

    /// <summary>Such as a summary of episodes that were over.</summary>
    OtherText,

    /// <summary>A daily round that names the patient. A physician with several patients gets one text for them all.</summary>
    Round,

    /// <summary>An alert's opening, rise or end that texted a physician at that moment: a line of <c>analyze</c>.</summary>
    TextAtOnce,
    VitalsAlert,
    CriticalAlert,
    PatientText,
}

/// <summary>How often a group of people, under one plan, disturbs a physician who acknowledges every text or who never answers.</summary>
public sealed record HomeBurden(string Group, string Preset, bool Acknowledges, double Days, IReadOnlyList<Burden> Counted)
{
    /// <summary>Every text to the physician, reminders and rounds included.</summary>
    public double TextsPerDay => Counted.Count(each => each <= Burden.Round) / Days;

    public double PerDay(Burden what) => Counted.Count(each => each == what) / Days;

    internal static (List<Burden> Counted, List<AlertEvent> Events) Count(HomeRecording recording, CarePlan plan, bool acknowledges)
    {
        List<Burden> counted = [];
        var playback = new Playback
        {
            Acknowledges = acknowledges,
            OnRound = _ => counted.Add(Burden.Round),
            OnText = (text, kind, reason) => counted.Add(Classify(text, kind, reason)),
        };
        var events = recording.Play(plan, playback);
        var vitals = events.Where(each => each is { Change: AlertChange.Opened, Kind: AlertKind.Vitals });
        var critical = events.Where(each => each.Level == AlertLevel.Critical).DistinctBy(each => each.Id);
        counted.AddRange(events.Where(each => each.Notify == Notify.Physician).Select(_ => Burden.TextAtOnce));
        counted.AddRange(vitals.Select(_ => Burden.VitalsAlert));
        counted.AddRange(critical.Select(_ => Burden.CriticalAlert));
        return (counted, events);
    }

    private static Burden Classify(OutboxText text, AlertKind? kind, string? reason) => (kind, reason) switch
    {
        _ when text.Recipient == Recipients.Patient => Burden.PatientText,
        (AlertKind.Sensor or AlertKind.Silence, _) => Burden.Device,
        (AlertKind.Vitals, null) => Burden.Opened,
        (AlertKind.Vitals, "worse") => Burden.Raised,
        (AlertKind.Vitals, "reminder" or "still open" or "no newer reading") => Burden.Reminder,
        (AlertKind.Vitals, "all-clear") => Burden.AllClear,
        _ => Burden.OtherText,
    };
}
