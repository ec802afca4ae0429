using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Finds what only several signs show together: mild ones whose weights add up, and the plan's patterns.</summary>
internal sealed class CombinedRule(MonitorContext context, AlertBook book, Channels channels)
{
    public const string PatternPrefix = "pattern:";

    /// <summary>While nothing changes, the signs are weighed this often.</summary>
    public const long IntervalMs = 10_000;

    // Signs are together when they are within a window's length of each other, or this if it is longer.
    private const long TogetherMs = 5 * 60_000;

    // A value that has been abnormal this long is no stray, though it has not yet lasted.
    private const long UnsettledMs = 30_000;

    /// <param name="atMs">The newest reading's time, by the service's clock.</param>
    /// <param name="sourceId">That reading's source.</param>
    public void Weigh(long atMs, string? sourceId)
    {
        context.State.CombinedMs = atMs;
        AddUp(atMs);
        foreach (var pattern in context.Plan.Patterns)
        {
            Match(pattern, atMs, sourceId);
        }
    }

    // The symbol that stands for a channel. Null while it is too early to say.
    private static int? SymbolOf(Channel channel)
    {
        var track = channel.Track;
        var level = channel.Position.Level;
        if (track.Sustained != 0 || level == 0)
        {
            return track.Sustained;
        }

        var abnormalMs = track.Counts.Ms(Math.Sign(level));
        return abnormalMs >= UnsettledMs || 2 * abnormalMs >= track.RunMs ? null : 0;
    }

    // Where the sum reaches a level that no sign reaches alone, every sign in it takes that level.
    private void AddUp(long atMs)
    {
        var plan = context.Plan;
        List<(Channel Channel, double Weight)>? signs = null;
        foreach (var channel in channels.All)
        {
            if (Grading.Weigh(channel.Sensor, channel.Track.Sustained, plan.Kp) is { } term && Worst(channel.Sensor.Key, atMs) == channel)
            {
                (signs ??= []).Add((channel, term.Weight));
            }
        }

        if (signs is not { Count: > 1 } || plan.Alerts.LevelOf(signs.Sum(sign => sign.Weight)) is not { } level
            || signs.Exists(sign => plan.Alerts.LevelOf(sign.Weight) == level))
        {
            return;
        }

        foreach (var (channel, _) in signs)
        {
            var sample = channel.Track.SustainedBy!.Value;
            var lasted = new Position(channel.Track.Sustained, 0);
            var evidence = new Evidence(channel.ServiceMs(sample.TimeMs), channel.Source.Id, 0, channel.Track.Run == Sources.RunState.Spot);
            book.See(AlertKind.Vitals, channel.Problem(lasted.Direction), Grading.Describe(level, channel.Sensor, lasted, sample.Value, plan.Kp), evidence);
        }
    }

    private void Match(Pattern pattern, long atMs, string? sourceId)
    {
        var matches = true;
        var isSpot = false;
        var shownMs = long.MinValue;
        foreach (var term in pattern.When)
        {
            // A sensor with no recent reading neither makes a pattern nor ends it.
            if (Worst(term.Sensor, atMs) is not { } channel || SymbolOf(channel) is not { } symbol)
            {
                return;
            }

            matches &= symbol >= term.Lowest && symbol <= term.Highest;
            isSpot |= channel.Track.Run == Sources.RunState.Spot;
            shownMs = Math.Max(shownMs, channel.ServiceMs(channel.Track.ReadingMs!.Value));
        }

        var key = PatternPrefix + pattern.Name;
        var evidence = new Evidence(shownMs, null, IntervalMs, isSpot);
        if (matches)
        {
            var name = new ProblemName(key, [.. pattern.When.Select(term => term.Sensor)], pattern.Name);
            var severity = new Severity(pattern.Level) { MinutesToAct = pattern.Level == AlertLevel.Critical ? 0 : null };
            book.See(AlertKind.Vitals, name, severity, evidence with { Source = sourceId });
        }
        else if (context.State.Find(AlertKind.Vitals) is { } alert && alert.Find(key) is { } problem)
        {
            book.Follow(alert, problem, evidence with { Source = problem.Source }, Showing.Normal);
        }
    }

    // Of the sources with a recent reading of a sensor, the one that shows it worst, so that one device cannot hide another's sign.
    private Channel? Worst(string sensor, long atMs)
    {
        var fromMs = atMs - Math.Max(TogetherMs, context.Plan.WindowMs);
        Channel? worst = null;
        foreach (var channel in channels.All)
        {
            var isRecent = channel.Sensor.Key == sensor && channel.Track.ReadingMs is { } timeMs && channel.ServiceMs(timeMs) >= fromMs;
            if (isRecent && (worst is null || Math.Abs(channel.Track.Sustained) > Math.Abs(worst.Track.Sustained)))
            {
                worst = channel;
            }
        }

        return worst;
    }
}
