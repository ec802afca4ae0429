namespace Raspro.Clinical.Alerts;

/// <summary>The time for which one problem of a vitals alert was at one level. Times are measured ones, by the service's clock.</summary>
public sealed class Episode
{
    // It bounds the state. Late readings from an episode that has been forgotten are told as a past one.
    private const int Kept = 24;

    public required string AlertId { get; init; }

    public required AlertLevel Level { get; init; }

    /// <summary>The problem at its furthest value.</summary>
    public required Problem Worst { get; set; }

    public double? WorstValue { get; set; }

    public long FromMs { get; set; }

    public long ToMs { get; set; }

    /// <summary>Takes a sighting into the episode of its problem and level, beginning one if need be.</summary>
    internal static void Note(List<Episode> episodes, string alertId, ProblemName name, Severity severity, long atMs)
    {
        for (var i = episodes.Count - 1; i >= 0; i--)
        {
            if (episodes[i].Level == severity.Level && episodes[i].Worst.Key == name.Key && episodes[i].AlertId == alertId)
            {
                episodes[i].Extend(name, severity, atMs);
                return;
            }
        }

        var worst = name.Describe(severity);
        Add(episodes, new Episode { AlertId = alertId, Level = severity.Level, Worst = worst, WorstValue = severity.Value, FromMs = atMs, ToMs = atMs });
    }

    internal static void Add(List<Episode> episodes, Episode episode)
    {
        if (episodes.Count >= Kept)
        {
            episodes.Remove(episodes.MinBy(each => (each.ToMs, each.Level))!);
        }

        episodes.Add(episode);
    }

    /// <summary>Whether another episode is only a part of this one.</summary>
    internal bool Includes(Episode other)
    {
        var touches = other.FromMs <= ToMs + OpenProblem.RecoveryMs && other.ToMs >= FromMs - OpenProblem.RecoveryMs;
        return touches && other.Level <= Level && other.Worst.Key == Worst.Key;
    }

    private void Extend(ProblemName name, Severity severity, long atMs)
    {
        FromMs = Math.Min(FromMs, atMs);
        ToMs = Math.Max(ToMs, atMs);
        if ((severity.Value - WorstValue) * name.Direction > 0)
        {
            Worst = name.Describe(severity);
            WorstValue = severity.Value;
        }
    }
}
