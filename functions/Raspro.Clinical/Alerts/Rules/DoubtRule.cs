using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Holds a dangerous value from an unreliable measurement until a better one replaces it, or it has waited long enough.</summary>
internal sealed class DoubtRule(MonitorContext context, AlertBook book, Channels channels)
{
    // How long a dangerous value from an unreliable measurement waits for a better one.
    private const long CriticalDoubtMs = 2 * 60_000;
    private const long UrgentDoubtMs = 5 * 60_000;

    /// <summary>Takes a value from an unreliable measurement. A dangerous one is reported unless a reliable one soon replaces it.</summary>
    public void Take(Channel channel, long timeMs, double value)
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
    public void Settle(Channel reliable, long timeMs)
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

    /// <summary>Reports the doubts that nothing has settled by a time.</summary>
    public void PassTime(long untilMs)
    {
        foreach (var channel in channels.All)
        {
            if (channel.Track.Doubt?.ReportMs <= untilMs)
            {
                ReportDoubt(channel);
            }
        }
    }

    public long? NextDueMs()
    {
        long? dueMs = null;
        foreach (var channel in channels.All)
        {
            dueMs = Times.Earliest(dueMs, channel.Track.Doubt?.ReportMs);
        }

        return dueMs;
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
