using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Finds the problems of one sensor at a time. A stream must be beyond a limit for its duration; a spot reading counts at once.</summary>
internal sealed class VitalsRule(MonitorContext context, AlertBook book, Channels channels, Circumstances circumstances, TrendRule trends)
{
    // A symbol that has lasted survives strays for this long, when it is weighed with other signs.
    private const long StrayMs = 30_000;

    // However long its messages are, a device is not waited for beyond this.
    private const long LongestWaitMs = 15 * 60_000;

    // How long a dangerous value from an unreliable measurement waits for a better one.
    private const long CriticalDoubtMs = 2 * 60_000;
    private const long UrgentDoubtMs = 5 * 60_000;

    // Above this a pulse scores in NEWS2, though it may pass no limit of the plan.
    private const double News2NormalPulse = 90;

    // Fewer late readings than this, in the midst of a stream, are strays.
    private const int FragmentReadings = 3;

    // A run of no more readings than this was a spot check, however soon it alerted.
    private const int CheckReadings = 3;

    /// <summary>Set when a sustained symbol has changed, or a spot reading came, so that the signs must be weighed together again.</summary>
    public bool SignsChanged { get; set; }

    /// <summary>Takes a reading that is no older than the channel's last.</summary>
    public void Take(Channel channel, long timeMs, double value)
    {
        var track = channel.Track;
        if (timeMs - track.ReadingMs > SensorTrack.RunGapMs)
        {
            EndRun(channel);
            book.Review();
        }

        var standsForMs = track.Advance(timeMs, value, channel.IsTyped, channel.HasDurations);
        var atMs = channel.ServiceMs(timeMs);
        track.AtNight = channel.HasNightLimits && circumstances.IsNight(atMs);
        var position = channel.Sensor.Locate(value);
        var isSpot = track.Run == RunState.Spot;
        var evidence = new Evidence(atMs, channel.Source.Id, standsForMs, isSpot) { Automatic = track.Resumed };
        SignsChanged |= isSpot;

        // An explained value counts toward no limit. It is no normal one either, so it ends nothing.
        track.Explained = (position.Direction > 0 || (channel.IsPulse && value > News2NormalPulse)) && circumstances.Explains(channel, value, atMs);
        var counted = track.Explained ? default : position;
        if (counted != default || !track.Counts.IsEmpty || track.Sustained != 0)
        {
            context.Stirred |= track.Counts.Take(counted, standsForMs, channel.Sensor);
            var longestMs = track.Resumed ? standsForMs : long.MaxValue;
            Judge(channel, track.Counts.Lasted(counted, channel.Sensor, isSpot ? 0 : null, longestMs), evidence);
        }
        else if (channel.IsPulse && !track.Explained)
        {
            circumstances.LearnRestingPulse(value, standsForMs);
        }

        if (channel.HasTrends)
        {
            trends.Take(channel, value, evidence);
        }

        if (context.State.Find(AlertKind.Vitals) is { } alert && !(track.Explained && channel.IsPulse && position != default))
        {
            Follow(alert, channel, counted, evidence);
        }
    }

    /// <summary>Takes a value from an unreliable measurement. A dangerous one is reported unless a reliable one soon replaces it.</summary>
    public void TakeDoubtful(Channel channel, long timeMs, double value)
    {
        var level = Grading.LevelOf(channel.Sensor, channel.Sensor.Locate(value), context.Plan);
        var earlier = channel.Track.Doubt;
        if (level >= AlertLevel.Urgent)
        {
            var waitMs = level == AlertLevel.Critical ? CriticalDoubtMs : UrgentDoubtMs;
            channel.Track.Doubt = new Doubt(timeMs, value, channel.ServiceMs(timeMs) + waitMs);
            context.Stirred = true;
        }

        // The second try is unreliable too, so there is nothing more to wait for.
        if (earlier is not null)
        {
            ReportDoubt(channel);
        }
    }

    /// <summary>A reliable reading settles a doubt either way: if it is dangerous too, it alerts as any reading does.</summary>
    public void SettleDoubts(Channel reliable, long timeMs)
    {
        foreach (var channel in channels.All)
        {
            if (channel.Track.Doubt is { } doubt && channel.Sensor.Key == reliable.Sensor.Key
                && channel.ServiceMs(doubt.TimeMs) < reliable.ServiceMs(timeMs))
            {
                channel.Track.Doubt = null;
            }
        }
    }

    /// <summary>Judges the runs that no further reading has come for, and the doubts that none has settled.</summary>
    public void PassTime(long untilMs)
    {
        foreach (var channel in channels.All)
        {
            if (RunEndsMs(channel) <= untilMs)
            {
                EndRun(channel);
            }

            if (channel.Track.Doubt?.ReportMs <= untilMs)
            {
                ReportDoubt(channel);
            }
        }
    }

    /// <summary>
    /// When one value of a spot check is news, judges the values that were measured with it. Otherwise the 135 of 245/135 would follow two
    /// minutes later as a worsening, and undo an answer.
    /// </summary>
    public void CompleteChecks()
    {
        if (context.State.Find(AlertKind.Vitals) is not { } alert || !alert.Problems.Exists(problem => problem.IsNews))
        {
            return;
        }

        foreach (var channel in channels.All)
        {
            if (alert.Problems.Exists(problem => problem.IsNews && IsOfSameCheck(problem, channel)))
            {
                EndRun(channel);
            }
        }
    }

    public long? NextDueMs()
    {
        long? dueMs = null;
        foreach (var channel in channels.All)
        {
            dueMs = Times.Earliest(dueMs, RunEndsMs(channel), channel.Track.Doubt?.ReportMs);
        }

        return dueMs;
    }

    private static bool IsOfSameCheck(OpenProblem problem, Channel channel) =>
        problem.Source == channel.Source.Id
        && channel.Track.ReadingMs is { } timeMs
        && channel.ServiceMs(timeMs) == problem.Last.AtMs
        && (problem.Spot || channel.Track.RunLength == 1);

    // When to stop waiting for the reading that would go on with an abnormal run. Null when nothing depends on one.
    private static long? RunEndsMs(Channel channel)
    {
        var track = channel.Track;
        if (track.Run != RunState.Going || track.Counts.IsEmpty)
        {
            return null;
        }

        var position = channel.Position;
        if (position == default)
        {
            return null;
        }

        var criticalMs = channel.Sensor.DurationMs(Position.Critical);
        var mayBeCriticalCheck = position.CriticalSide != 0 && track.RunMs < criticalMs;
        var leastMs = mayBeCriticalCheck ? Math.Min(criticalMs, SensorTrack.RunGapMs) : SensorTrack.RunGapMs + 1;
        var nextMessageMs = Math.Min(channel.Source.BatchMs, track.RunMs) + track.PaceMs;

        // A device that sends each reading by itself has ended its run once the gap has passed.
        var mostMs = mayBeCriticalCheck && channel.Source.BatchMs == 0 ? SensorTrack.RunGapMs : LongestWaitMs;
        return track.HeardMs + Math.Clamp(nextMessageMs * 3 / 2, leastMs, mostMs);
    }

    // A run too short for a duration was a spot check. A longer one that stops beyond a critical limit has lost its signal at a bad moment.
    private void EndRun(Channel channel)
    {
        var track = channel.Track;
        if (track.Run != RunState.Going || track.ReadingMs is not { } timeMs)
        {
            return;
        }

        track.Run = RunState.Ended;
        var position = channel.Position;
        var lasted = track.Counts.Lasted(position, channel.Sensor);
        if (lasted.CriticalSide != 0 && track.RunLength <= CheckReadings)
        {
            MarkAsCheck(channel, position.Direction);
        }

        if (position == default || lasted.CriticalSide != 0 || (track.InFragments && track.RunLength < FragmentReadings))
        {
            return;
        }

        var evidence = new Evidence(channel.ServiceMs(timeMs), channel.Source.Id, 0, Spot: true);

        // Where symbols have their own durations, a piece of a stream is no spot check. Nor is a high pulse from a device that is worn.
        var isWorn = channel.IsPulse && position.Direction > 0 && channel.Source.Movement is not null;
        var isFragment = channel.HasDurations && (isWorn || (track.Streams && (track.Resumed || track.RunMs >= SensorTrack.StreamMs)));
        var asCheck = isFragment ? lasted : track.Counts.Lasted(position, channel.Sensor, track.RunMs);
        if (asCheck != lasted)
        {
            track.Run = RunState.Spot;
            SignsChanged = true;
            Judge(channel, asCheck, evidence);
        }

        var name = channel.Problem(position.Direction);
        var level = context.State.Find(AlertKind.Vitals)?.Find(name.Key)?.Present?.Severity.Level ?? 0;
        if (channel.EndedCritical && level < AlertLevel.Urgent && !track.InFragments)
        {
            track.Run = RunState.Spot;
            var severity = Grading.Describe(AlertLevel.Urgent, channel.Sensor, position with { CriticalSide = 0 }, track.Value, context.Plan.Kp);
            book.See(AlertKind.Vitals, name, severity with { Note = "then no signal" }, evidence with { Spot = false });
        }
    }

    private void MarkAsCheck(Channel channel, int direction)
    {
        channel.Track.Run = RunState.Spot;
        var problem = context.State.Find(AlertKind.Vitals)?.Find(channel.Problem(direction).Key);
        if (problem?.Source == channel.Source.Id)
        {
            problem.Spot = true;
        }
    }

    private void Judge(Channel channel, Position lasted, Evidence evidence)
    {
        var track = channel.Track;
        Sustain(channel, lasted.Level, evidence.Spot);
        lasted = HasWorsened(channel) ? lasted with { Level = channel.Sensor.Level(track.Value) } : lasted;
        if (channel.Sensor.IsNormal(lasted))
        {
            return;
        }

        // A value too mild to open a problem still keeps one open: the patient is not back to normal.
        var name = channel.Problem(lasted.Direction);
        var open = context.State.Find(AlertKind.Vitals)?.Find(name.Key);
        var isOpen = open?.Present is not null;
        if ((Grading.LevelOf(channel.Sensor, lasted, context.Plan) ?? (isOpen ? AlertLevel.Warning : null)) is not { } level)
        {
            return;
        }

        // A value on its way to critical would be told twice within seconds, first as if there were time.
        var isAboutToBeCritical = level < AlertLevel.Critical && channel.Position.CriticalSide != 0
            && channel.Sensor.DurationMs(Position.Critical) <= 2 * OpenProblem.FurtherLastsMs;
        if (isAboutToBeCritical && open is { Answered: true } && channel.Track.Counts.Ms(Position.Critical * lasted.Direction) > 0)
        {
            return;
        }

        // One mild spot reading may be the stairs or a cold finger. A symbol that has lasted its own duration needs no repeat.
        var hasLasted = track.Resumed && channel.Sensor.Durations.ContainsKey(lasted.Level);
        var isFirst = !isOpen || (open!.AwaitsRecheck && open.Last.AtMs >= evidence.AtMs);
        var needsRepeat = context.Plan.Alerts.ConfirmSpotChecks && evidence.Spot && level == AlertLevel.Warning && isFirst && !hasLasted;
        var severity = Grading.Describe(level, channel.Sensor, lasted, track.Value, context.Plan.Kp);
        book.See(AlertKind.Vitals, name, needsRepeat ? severity with { Note = Severity.ToRepeat } : severity, evidence);
    }

    // A marked further change after an answer does not wait for its symbol's duration.
    private bool HasWorsened(Channel channel)
    {
        var level = channel.Position.Level;
        var problem = level == 0 ? null : context.State.Find(AlertKind.Vitals)?.Find(channel.Problem(level).Key);
        return problem?.IsMarkedlyWorse(channel.Track.Value) == true && channel.Track.Counts.Ms(level) >= OpenProblem.FurtherLastsMs;
    }

    private void Sustain(Channel channel, int level, bool isSpot)
    {
        var track = channel.Track;
        var isMilder = Math.Abs(level) < Math.Abs(track.Sustained);
        if (isMilder && !isSpot && track.ReadingMs - track.SustainedBy?.TimeMs <= StrayMs)
        {
            return;
        }

        SignsChanged |= level != track.Sustained;
        track.Sustained = level;
        track.SustainedBy = level == 0 ? null : new Sample(track.ReadingMs!.Value, channel.Sensor.Key, track.Value);
    }

    private void Follow(Alert alert, Channel channel, Position position, Evidence evidence)
    {
        var showing = position switch
        {
            { CriticalSide: not 0 } => Showing.Critical,
            _ when channel.Sensor.IsNormal(position) => Showing.Normal,
            _ => Showing.Abnormal,
        };

        // Backward, since a problem may end.
        for (var i = alert.Problems.Count - 1; i >= 0; i--)
        {
            var problem = alert.Problems[i];
            if (problem.Direction != 0 && problem.Sensors[0] == channel.Sensor.Key)
            {
                book.Follow(alert, problem, evidence, showing);
            }
        }
    }

    private void ReportDoubt(Channel channel)
    {
        var doubt = channel.Track.Doubt!;
        channel.Track.Doubt = null;
        var position = channel.Sensor.Locate(doubt.Value);
        if (Grading.LevelOf(channel.Sensor, position, context.Plan) is { } level)
        {
            var severity = Grading.Describe(level, channel.Sensor, position, doubt.Value, context.Plan.Kp) with { Note = Severity.Unconfirmed };
            var evidence = new Evidence(channel.ServiceMs(doubt.TimeMs), channel.Source.Id, 0, Spot: true);
            book.See(AlertKind.Vitals, channel.Problem(position.Direction), severity, evidence);
        }
    }
}
