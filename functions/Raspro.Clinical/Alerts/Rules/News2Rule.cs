using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Readings;
using static System.FormattableString;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>How long NEWS2 has been at each of its thresholds, counted as a limit's duration is.</summary>
public sealed class News2Counts
{
    public long AtMs { get; set; }

    public long UrgentMs { get; set; }

    public long CriticalMs { get; set; }
}

/// <summary>A NEWS2 that lasts sets a floor: urgent from 5 and critical from 7 (Royal College of Physicians, 2017).</summary>
internal sealed class News2Rule(MonitorContext context, AlertBook book, Channels channels, Circumstances circumstances)
{
    public const string Key = "news2";

    private const int UrgentFrom = 5;
    private const int CriticalFrom = 7;

    // A stream's value is an input for this long, and a spot reading's for this long.
    private const long StreamMs = 5 * 60_000;
    private const long SpotMs = 60 * 60_000;

    private readonly Dictionary<string, double> values = [];

    /// <param name="atMs">The newest reading's time, by the service's clock.</param>
    public void Weigh(long atMs)
    {
        var settings = context.Plan.News2;
        if (!settings.Alerts)
        {
            return;
        }

        var (newestMs, isSpot) = Gather(atMs);
        var counts = context.State.News2;
        if (News2.Score(values, settings with { OnOxygen = circumstances.IsOnOxygen }) is not { } score || (newestMs <= counts.AtMs && !isSpot))
        {
            return;
        }

        var standsForMs = Math.Clamp(newestMs - counts.AtMs, 0, SensorTrack.RunGapMs);
        counts.AtMs = newestMs;
        counts.UrgentMs = Count(counts.UrgentMs, score.Total >= UrgentFrom, standsForMs, settings.UrgentMs);
        counts.CriticalMs = Count(counts.CriticalMs, score.Total >= CriticalFrom, standsForMs, settings.CriticalMs);
        AlertLevel? level = score.Total switch
        {
            >= CriticalFrom when isSpot || counts.CriticalMs >= settings.CriticalMs => AlertLevel.Critical,
            >= UrgentFrom when isSpot || counts.UrgentMs >= settings.UrgentMs => AlertLevel.Urgent,
            _ => null,
        };
        var evidence = new Evidence(newestMs, null, standsForMs, isSpot);
        if (level is not null && !(newestMs <= context.State.News2ClosedMs))
        {
            See(level.Value, score, evidence);
        }

        // A score that fell because an input went missing is no recovery.
        if (context.State.Find(AlertKind.Vitals) is { } alert && alert.Find(Key) is { } problem && problem.Sensors.All(values.ContainsKey))
        {
            book.Follow(alert, problem, evidence, score.Total < UrgentFrom ? Showing.Normal : Showing.Abnormal);
        }
    }

    private static long Count(long countMs, bool isReached, long standsForMs, long durationMs) =>
        Math.Clamp(isReached ? countMs + standsForMs : countMs - standsForMs, 0, durationMs);

    private void See(AlertLevel level, News2 score, Evidence evidence)
    {
        var scoring = News2.Vitals.Where(sensor => values.ContainsKey(sensor) && Points(sensor) > 0).OrderByDescending(Points).ToArray();
        var shown = string.Join(", ", scoring.Select(sensor => $"{Sensors.Label(sensor)} {Finding.Format(values[sensor])}"));
        var severity = new Severity(level, Depth: score.Total / 3) { MinutesToAct = level == AlertLevel.Critical ? 0 : 60 };
        book.See(AlertKind.Vitals, new ProblemName(Key, scoring, Invariant($"NEWS2 {score.Total} ({shown})")), severity, evidence);

        int Points(string sensor) => News2.Points(sensor, values[sensor], context.Plan.News2.Spo2Scale, circumstances.IsOnOxygen) ?? 0;
    }

    // Takes each input's newest value. Returns the newest time among them, and whether all were spot readings, which have nothing to wait for.
    private (long NewestMs, bool IsSpot) Gather(long atMs)
    {
        values.Clear();
        var newestMs = long.MinValue;
        var isSpot = true;
        foreach (var sensor in News2.Vitals)
        {
            if (Newest(sensor, atMs) is { } channel)
            {
                values[sensor] = channel.Track.Explained && sensor == Sensors.HeartRate ? context.State.RestingPulse : channel.Track.Value;
                newestMs = Math.Max(newestMs, channel.ServiceMs(channel.Track.ReadingMs!.Value));
                isSpot &= channel.Track.Run == RunState.Spot || channel.Track is { Run: RunState.Ended, RunLength: 1, Streams: false };
            }
        }

        return (newestMs, isSpot);
    }

    private Channel? Newest(string sensor, long atMs)
    {
        Channel? newest = null;
        var newestMs = long.MinValue;
        foreach (var channel in channels.All)
        {
            if (channel.Sensor.Key == sensor && channel.Track.ReadingMs is { } timeMs && channel.ServiceMs(timeMs) is var readMs
                && readMs > newestMs && atMs - readMs <= (channel.Track.Streams ? StreamMs : SpotMs))
            {
                newest = channel;
                newestMs = readMs;
            }
        }

        return newest;
    }
}
