using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Judges a run of readings once no more of it is coming. Only then is a spot check told from the start of a stream.</summary>
internal sealed class RunEndRule(MonitorContext context, AlertBook book, Channels channels, VitalsRule vitals)
{
    // However long its messages are, a device is not waited for beyond this.
    private const long LongestWaitMs = 15 * 60_000;

    // Fewer late readings than this, in the midst of a stream, are strays.
    private const int FragmentReadings = 3;

    // A run of no more readings than this was a spot check, however soon it alerted.
    private const int CheckReadings = 3;

    /// <summary>Call before a channel takes a reading. One that follows a pause ends the run before it.</summary>
    public void EndBefore(Channel channel, long timeMs)
    {
        if (timeMs - channel.Track.ReadingMs > SensorTrack.RunGapMs)
        {
            EndRun(channel);
            book.Review();
        }
    }

    /// <summary>Judges the runs that no further reading has come for by a time.</summary>
    public void PassTime(long untilMs)
    {
        foreach (var channel in channels.All)
        {
            if (RunEndsMs(channel) <= untilMs)
            {
                EndRun(channel);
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
            dueMs = Times.Earliest(dueMs, RunEndsMs(channel));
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
        var evidence = new Evidence(channel.ServiceMs(timeMs), channel.Source.Id, 0, Spot: true);
        if (lasted.CriticalSide != 0 && track.RunLength <= CheckReadings)
        {
            MarkAsCheck(channel, lasted, evidence);
        }

        if (position == default && !track.Explained && !track.Streams && !track.InFragments && track.RunLength <= CheckReadings)
        {
            EndSpotProblems(channel, evidence);
        }

        if (position == default || lasted.CriticalSide != 0 || (track.InFragments && track.RunLength < FragmentReadings))
        {
            return;
        }

        // Where symbols have their own durations, a piece of a stream is no spot check. Nor is a high pulse from a device that is worn.
        var isWorn = channel.IsPulse && position.Direction > 0 && channel.Source.Movement is not null;
        var isFragment = channel.HasDurations && (isWorn || (track.Streams && (track.Resumed || track.RunMs >= SensorTrack.StreamMs)));
        var asCheck = isFragment ? lasted : track.Counts.Lasted(position, channel.Sensor, track.RunMs);
        if (asCheck != lasted)
        {
            track.Run = RunState.Spot;
            vitals.SignsChanged = true;
            vitals.Judge(channel, asCheck, evidence);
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

    // A normal reading that might have begun a stream has proved to be a spot check, which is a recovery from what another one found.
    private void EndSpotProblems(Channel channel, Evidence evidence)
    {
        if (context.State.Find(AlertKind.Vitals) is not { } alert)
        {
            return;
        }

        foreach (var problem in alert.Problems.FindAll(each => each is { Spot: true, Direction: not 0 } && each.Sensors[0] == channel.Sensor.Key))
        {
            book.Follow(alert, problem, evidence, Showing.Normal);
        }
    }

    // It alerted as the start of a stream, where a marked change must last. In a spot check one counts at once.
    private void MarkAsCheck(Channel channel, Position lasted, Evidence evidence)
    {
        channel.Track.Run = RunState.Spot;
        var problem = context.State.Find(AlertKind.Vitals)?.Find(channel.Problem(lasted.Direction).Key);
        if (problem?.IsMarkedlyWorse(channel.Track.Value) == true)
        {
            vitals.Judge(channel, lasted, evidence);
        }
        else if (problem?.Source == channel.Source.Id)
        {
            problem.Spot = true;
        }
    }
}
