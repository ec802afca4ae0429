using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts;

/// <summary>One problem of an open alert: how bad it is now, what people were last told of it, and whether they answered that.</summary>
public sealed class OpenProblem
{
    /// <summary>A level that readings have not shown for this long has passed, and its return is a relapse.</summary>
    public const long RecoveryMs = 10 * 60_000;

    // Normal readings for this long pause escalation. It outlasts the normal spells between repeated dips.
    private const long EasedMs = 2 * 60_000;

    /// <summary>A further fall or rise in a stream must last this long, so that a stray value does not undo an answer.</summary>
    internal const long FurtherLastsMs = 30_000;

    /// <inheritdoc cref="Problem.Key"/>
    public required string Key { get; init; }

    /// <inheritdoc cref="Problem.Sensors"/>
    public required string[] Sensors { get; set; }

    /// <summary>A sensor's name, which its value follows, or the whole text of any other problem.</summary>
    public required string Label { get; set; }

    /// <summary>-1 for a sensor that is low, 1 for one that is high, and 0 for any other problem.</summary>
    public int Direction { get; init; }

    /// <summary>The levels that have not passed, gravest first. Empty once the patient has recovered.</summary>
    public List<Sighting> Sightings { get; init; } = [];

    /// <summary>The newest sighting at any level.</summary>
    public required Sighting Last { get; set; }

    /// <summary>The source of <see cref="Last"/>.</summary>
    public string? Source => Last.Source;

    /// <summary>Whether <see cref="Last"/> was a spot reading.</summary>
    public bool Spot { get; set; }

    /// <summary>Its source measures by itself, so the patient need not be asked to.</summary>
    public bool IsAutomatic { get; set; }

    /// <summary>When an abnormal reading of it last reached the service.</summary>
    public long HeardMs { get; set; }

    /// <summary>The time of the newest evidence, for or against.</summary>
    public long EvidenceMs { get; set; }

    /// <summary>The time that normal readings have covered since it was last seen. Missing data adds nothing.</summary>
    public long NormalMs { get; set; }

    /// <summary>What people know of it. Null when they know nothing, or its return would be a relapse.</summary>
    public Severity? Told { get; set; }

    /// <summary>Whether someone has answered <see cref="Told"/>.</summary>
    public bool Answered { get; set; }

    /// <summary>How long it has been deeper, or markedly further out, than what was answered.</summary>
    public long FurtherMs { get; set; }

    /// <summary>Since when it has been worse than people know. Null when it is not.</summary>
    public long? NewsSinceMs { get; set; }

    /// <summary>
    /// The gravest level that has not passed. A value that is markedly further out stands for it, though its own limit's duration is yet to run.
    /// Null once the patient has recovered.
    /// </summary>
    public Sighting? Present
    {
        get
        {
            var present = Sightings.Count > 0 ? Sightings[0] : null;
            for (var i = 1; i < Sightings.Count; i++)
            {
                var (gravest, other) = (present!.Severity, Sightings[i]);
                if (other.HeardMs >= present.HeardMs && IsMarked(gravest.Value, other.Severity.Value))
                {
                    present = other with { Severity = other.Severity with { Level = gravest.Level, MinutesToAct = gravest.MinutesToAct } };
                }
            }

            return present;
        }
    }

    /// <summary>Whether people must go on hearing of it: no later readings have been normal.</summary>
    public bool IsPressing => Sightings.Count > 0 && NormalMs < EasedMs;

    /// <summary>It rests on one mild spot reading, which the next will confirm or end.</summary>
    public bool AwaitsRecheck => Last.Severity.Note == Severity.ToRepeat;

    public bool IsNews => NewsSinceMs is not null;

    internal Problem Describe() => new(Key, Sensors, (Present ?? Last).Severity.Describe(Label));

    /// <summary>Takes evidence that shows the problem. Returns true when that is news, or raises news that has yet to be told.</summary>
    internal bool See(Severity severity, Evidence evidence, long nowMs)
    {
        var levelBefore = Present?.Severity.Level ?? 0;
        var isConfirmed = AwaitsRecheck && severity.Note != Severity.ToRepeat;
        Told = isConfirmed && !Answered ? null : Told;
        IsAutomatic = evidence.Automatic;
        Last = new Sighting(severity, evidence.AtMs) { Source = evidence.Source, HeardMs = nowMs };
        Keep(Last);
        Spot = evidence.Spot;
        HeardMs = nowMs;
        EvidenceMs = Math.Max(EvidenceMs, evidence.AtMs);
        NormalMs = 0;

        CountFurther(severity, evidence);
        if (IsNews)
        {
            return severity.Level > levelBefore;
        }

        var isNews = Told is null || severity.Level > Told.Level || FurtherMs >= FurtherLastsMs;
        NewsSinceMs = isNews ? nowMs : null;
        return isNews;
    }

    /// <summary>Takes a reading of its sensor, whatever it shows. Returns the gravest level that passed before anyone was told of it.</summary>
    /// <param name="evidence">The reading.</param>
    /// <param name="showing">Where it lies.</param>
    /// <param name="longestMs">The most time that one reading may stand for.</param>
    /// <param name="nowMs">When it reached the service.</param>
    internal Sighting? Follow(Evidence evidence, Showing showing, long longestMs, long nowMs)
    {
        var normal = showing == Showing.Normal;
        var laterFromMs = Last.LaterFromMs(evidence.Source);
        if (evidence.AtMs < laterFromMs)
        {
            return null;
        }

        var standsForMs = Math.Clamp(evidence.AtMs - Math.Max(EvidenceMs, laterFromMs), 0, longestMs);

        // A run's first reading may be a spot check, which is judged when the run ends.
        HeardMs = !normal && evidence.StandsForMs > 0 ? nowMs : HeardMs;
        EvidenceMs = Math.Max(EvidenceMs, evidence.AtMs);

        // A problem does not end while over a third of the readings are abnormal, or a fifth are critical.
        var setbackMs = Math.Max(standsForMs, evidence.StandsForMs) * (showing == Showing.Critical ? 4 : 2);
        NormalMs = normal ? NormalMs + standsForMs : Math.Max(0, NormalMs - setbackMs);

        // One normal spot reading is a recovery, unless it is another source's word against a stream.
        var isRecovery = normal && evidence.Spot && (Spot || evidence.Source == Source);
        var passedBeforeMs = isRecovery ? evidence.AtMs : evidence.AtMs - RecoveryMs;

        // The last level passes only on normal readings: values that hover at an edge are no recovery.
        var lastMayPass = isRecovery || (normal && NormalMs >= EasedMs);
        Sighting? untold = null;
        while (Sightings is [var gravest, ..] && gravest.LaterFromMs(evidence.Source) <= passedBeforeMs && (Sightings.Count > 1 || lastMayPass))
        {
            var passed = PassGravest();
            untold ??= passed;
        }

        return untold;
    }

    /// <summary>Whether a value is markedly further from normal than the one that was answered.</summary>
    internal bool IsMarkedlyWorse(double value) => Answered && IsMarked(Told?.Value, value);

    /// <summary>People have been texted its present severity.</summary>
    internal void Tell()
    {
        Told = Present?.Severity;
        Answered = false;
        FurtherMs = 0;
        NewsSinceMs = null;
    }

    /// <summary>Takes an answer from someone who knew it as <paramref name="known"/>, or with null did not know it. Anything worse is news.</summary>
    internal void Answer(Severity? known, long nowMs)
    {
        var present = Present?.Severity;
        NewsSinceMs = IsWorseThan(known) ? NewsSinceMs ?? nowMs : null;
        Told = present is null || present.Level < known?.Level ? EasedTo(present, known) : known;
        Answered = true;
        FurtherMs = 0;
    }

    /// <summary>Whether it would be news to someone who knows it as <paramref name="known"/>, or with null does not know it.</summary>
    internal bool IsWorseThan(Severity? known) => Present?.Severity is { } present && (known is null || present.Level > known.Level || IsFurther(present, known));

    /// <summary>A new plan grades its last value lower.</summary>
    internal void Regrade(Severity severity)
    {
        Last = (Present ?? Last) with { Severity = severity };
        Keep(Last);
        while (Sightings[0].Severity.Level > severity.Level)
        {
            PassGravest();
        }
    }

    private void CountFurther(Severity severity, Evidence evidence)
    {
        if (!Answered || Told is null)
        {
            FurtherMs = 0;
            return;
        }

        var standsForMs = evidence.Spot ? FurtherLastsMs : Math.Min(evidence.StandsForMs, FurtherLastsMs / 2);
        if (IsFurther(severity, Told))
        {
            FurtherMs += standsForMs;
        }
        else if (FurtherMs > 0 && !Sightings.Exists(other => other.Source != evidence.Source && IsFurther(other.Severity, Told)))
        {
            // One source's milder values take nothing off the count of another.
            FurtherMs = Math.Max(0, FurtherMs - standsForMs);
        }
    }

    // What people know once its level has fallen. A value that slid further meanwhile is still measured from the one that they were told.
    private Severity? EasedTo(Severity? present, Severity? known) =>
        (present?.Value - known?.Value) * Direction > 0 ? present! with { Value = known!.Value, Depth = Math.Min(present.Depth, known.Depth) } : present;

    // Returns the sighting if nobody had been told of it.
    private Sighting? PassGravest()
    {
        var gravest = Sightings[0];
        var wasUntold = IsNews && (Told is null || gravest.Severity.Level > Told.Level || IsFurther(gravest.Severity, Told));
        Sightings.RemoveAt(0);
        var present = Present?.Severity;

        // What returns unanswered is the same news, and its escalation simply goes on. A sensor's critical limit is always told.
        var returnIsNews = Answered || (gravest.Severity.Level == AlertLevel.Critical && Direction != 0);
        if (returnIsNews && (present is null || present.Level < Told?.Level))
        {
            Told = EasedTo(present, Told);
        }

        if (!IsWorseThan(Told) || (!Answered && present!.Level <= Told?.Level))
        {
            FurtherMs = 0;
            NewsSinceMs = null;
        }

        return wasUntold ? gravest : null;
    }

    private void Keep(Sighting sighting)
    {
        var place = 0;
        while (place < Sightings.Count && Sightings[place].Severity.Level > sighting.Severity.Level)
        {
            place++;
        }

        if (place == Sightings.Count || Sightings[place].Severity.Level < sighting.Severity.Level)
        {
            Sightings.Insert(place, sighting);
        }
        else if (!Outweighs(Sightings[place], sighting))
        {
            Sightings[place] = sighting;
        }
    }

    // Where two sources disagree, the worse one's word stands until it is as old as a recovery.
    private bool Outweighs(Sighting kept, Sighting newer) =>
        Direction != 0 && kept.Source != newer.Source && newer.HeardMs - kept.HeardMs < RecoveryMs && IsFurther(kept.Severity, newer.Severity);

    private bool IsFurther(Severity severity, Severity known) =>
        (severity.Level >= known.Level && severity.Depth > known.Depth) || IsMarked(known.Value, severity.Value);

    private bool IsMarked(double? known, double? value) => known is { } from && value is { } to && MarkedChange.Is(Sensors[0], Direction, from, to);
}
