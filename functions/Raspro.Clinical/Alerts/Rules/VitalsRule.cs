using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Finds the problems of one sensor at a time. A stream must be beyond a limit for its duration; a spot reading counts at once.</summary>
internal sealed class VitalsRule(MonitorContext context, AlertBook book, Circumstances circumstances, TrendRule trends)
{
    // A symbol that has lasted survives strays for this long, when it is weighed with other signs.
    private const long StrayMs = 30_000;

    // Above this a pulse scores in NEWS2, though it may pass no limit of the plan.
    private const double News2NormalPulse = 90;

    /// <summary>Set when a sustained symbol has changed, or a spot reading came, so that the signs must be weighed together again.</summary>
    public bool SignsChanged { get; set; }

    /// <summary>Takes a reading that is no older than the channel's last.</summary>
    public void Take(Channel channel, long timeMs, double value)
    {
        var track = channel.Track;
        var standsForMs = track.Advance(timeMs, value, channel.IsTyped, channel.HasDurations);
        var atMs = channel.ServiceMs(timeMs);
        track.AtNight = channel.HasNightLimits && circumstances.IsNight(atMs);
        var sensor = channel.Sensor;
        var position = sensor.Locate(value);
        var isSpot = track.Run == RunState.Spot;
        var evidence = new Evidence(atMs, channel.Source.Id, standsForMs, isSpot) { Automatic = track.Resumed };
        SignsChanged |= isSpot;

        // An explained value counts toward no limit. It is no normal one either, so it ends nothing.
        track.Explained = (position.Direction > 0 || (channel.IsPulse && value > News2NormalPulse)) && circumstances.Explains(channel, value, atMs);
        var counted = track.Explained ? default : position;
        if (counted != default || !track.Counts.IsEmpty || track.Sustained != 0)
        {
            // A new count matters at once only to an open alert, or where its run may end sooner than the gap between runs.
            var hasAlerts = context.State.Alerts.Count > 0;
            context.Stirred |= track.Counts.Take(counted, standsForMs, sensor) && (hasAlerts || counted.CriticalSide != 0);
            var longestMs = track.Resumed ? standsForMs : long.MaxValue;
            var lasted = track.Counts.Lasted(counted, sensor, isSpot ? 0 : null, longestMs);

            // Most abnormal readings are strays, which neither begin nor change anything.
            if (lasted != default || track.Sustained != 0 || hasAlerts)
            {
                Judge(channel, lasted, evidence);
            }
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

    /// <summary>Reports the problem, if any, that the limits which have lasted show.</summary>
    public void Judge(Channel channel, Position lasted, Evidence evidence)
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
}
