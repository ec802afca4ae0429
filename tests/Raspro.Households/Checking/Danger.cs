namespace Raspro.Households.Checking;

/// <summary>A spell beyond a critical limit that is news, and so must be texted. Its row depends on whether an answer stood.</summary>
internal sealed class Danger
{
    private readonly History history;
    private readonly DateTimeOffset arisesAt;

    private Danger(History history, Spell spell)
    {
        this.history = history;
        Spell = spell;

        var duration = DurationOf(spell.Last);
        var spotWait = duration < Tolerances.StreamGap ? duration : Tolerances.StreamGap;
        arisesAt = spell.Last.ArrivedAt + (spell.Last is { IsSpot: true, IsTyped: false } ? spotWait : Zero);

        // Only a service that is waiting, for a backlog or for a second reading, can see much that comes later.
        var wait = spell.IsLate ? Tolerances.ForBacklog + history.Slack : spell.Last.IsSpot ? history.Slack : Tolerances.Upload;
        MayBeOver = spell.MayBeOver(arisesAt + wait);
        DueBy = arisesAt + (MayBeOver ? Tolerances.ForBacklog : spell.Allowance) + history.Slack;
    }

    public Spell Spell { get; }

    /// <summary>The source's own later readings had already come, so a PAST text will do.</summary>
    public bool MayBeOver { get; }

    public DateTimeOffset DueBy { get; }

    /// <summary>The patient's last answer was an ACK or a snooze, and its alert had not cleared.</summary>
    public bool FollowsAnswer =>
        history.Answers.FindLast(answer => answer.At < arisesAt) is { Closes: false } answer
        && !history.Texts.Exists(text => text.Kind == TextKind.Clear && text.Code == answer.Code && text.At < arisesAt);

    public bool WasCriticalBefore => LastToldAsCritical() is not null;

    public bool WasTexted => history.Texts.Exists(text => text.Accepted && text.IsBetween(BeganAt, DueBy) && Tells(text));

    private Sensor Sensor => Spell.Last.Sensor;

    private DateTimeOffset BeganAt => Spell.First.ArrivedAt;

    public static List<Danger> FindAll(History history) =>
    [
        .. from track in history.Tracks
           from side in (int[])[-1, 1]
           from spell in track.Spells(sample => sample.IsCritical && sample.Side == side, DurationOf, allowStrays: true)
           let danger = new Danger(history, spell)
           where danger.CanBeJudged() && !danger.WasAnsweredMeanwhile() && !danger.IsKnown()
           select danger,
    ];

    private static TimeSpan DurationOf(Sample sample) => FromSeconds(sample.Limit!.ForSeconds);

    private bool Tells(Text text) => MayBeOver
        ? text.Kind == TextKind.Past || (text.IsAlert && text.Names(Sensor))
        : text.IsCritical && text.Names(Sensor);

    private bool CanBeJudged() =>
        !Spell.Last.MayBeResent && history.Reaches(DueBy) && history.Care.CanReach(BeganAt, DueBy)
        && !history.Care.RulesChanged(Sensor, Spell.First.TakenAt, DueBy);

    // A CLOSE restarts a stream's count. A spot reading that was texted at a lower level, and answered, is not news again.
    private bool WasAnsweredMeanwhile() => history.Answers.Exists(answer => answer.At <= DueBy && (Spell.Last.IsSpot
        ? answer.Heard.At >= BeganAt && answer.Heard.Names(Sensor)
        : answer.Closes && answer.At >= Spell.First.TakenAt));

    private bool IsKnown()
    {
        var told = LastToldAsCritical();
        if (MayBeOver)
        {
            // It may be part of an episode that another source, or another part of the upload, has shown.
            return told is not null
                || history.Texts.Exists(text => text.Kind == TextKind.Past && text.At >= Spell.First.TakenAt && text.At < BeganAt);
        }

        return told is not null && !WasEndedSince(told) && !HasRecoveredSince(told);
    }

    // A critical text about another sensor may name this one while it is only mildly abnormal. That does not count.
    private Text? LastToldAsCritical()
    {
        var told = history.Texts.FindLast(text => text.At < BeganAt && text.IsCritical && text.Names(Sensor));
        var hadGrounds = told is not null && history.SamplesOf(Sensor).Exists(sample =>
            sample.ArrivedAt <= told.At && sample.Side == Spell.Last.Side && history.Care.Plans.Exists(sample.MayBeCritical));
        return hadGrounds ? told : null;
    }

    private bool WasEndedSince(Text told)
    {
        var beganAt = Spell.First.TakenAt;
        var closed = history.Answers.Exists(answer =>
            answer is { Closes: true, IsBinding: true } && answer.Code == told.Code && answer.At > told.At && answer.At < beganAt);
        var cleared = history.Texts.Exists(text =>
            text.Kind == TextKind.Clear && text.Code == told.Code && text.Names(Sensor) && text.At > told.At && text.At < beganAt);
        return closed || cleared;
    }

    // While another source has shown the sensor abnormal too, one source's normal readings need not be a recovery.
    // Nor need those that arrive when the source has already shown the danger going on.
    private bool HasRecoveredSince(Text told)
    {
        var isDisputed = history.SamplesOf(Sensor).Exists(sample =>
            sample.Device != Spell.Track.Device && sample.ArrivedAt <= DueBy && !sample.IsNormal);
        return !isDisputed && Spell.Track.Spells(IsNormalMeanwhile, _ => Tolerances.Recovery).Any();

        bool IsNormalMeanwhile(Sample sample) =>
            sample is { IsNormal: true, WasOvertaken: false } && sample.ArrivedAt > told.At && sample.ArrivedAt <= BeganAt
            && sample.TakenAt > told.At && sample.TakenAt < Spell.First.TakenAt;
    }
}
