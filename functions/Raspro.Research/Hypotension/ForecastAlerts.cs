using Raspro.Learning.Hypotension;
using Raspro.Research.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Hypotension;

/// <summary>Replays forecasts under the live rule: an alert opens at the third positive window in a row, and clears at the sixth negative one.</summary>
internal static class ForecastAlerts
{
    private const int OpenAfter = 3, ClearAfter = 6;
    private const long QuietMs = 6 * Moment.HorizonMs;

    /// <summary>When alerts were open. A window without a forecast neither opens nor clears one.</summary>
    public static List<(long FromMs, long ToMs)> Replay(IEnumerable<(long TimeMs, bool Predicted)> forecasts)
    {
        List<(long FromMs, long ToMs)> alerts = [];
        var (open, against) = (false, 0);
        foreach (var (timeMs, predicted) in forecasts)
        {
            against = predicted == open ? 0 : against + 1;
            if (against < (open ? ClearAfter : OpenAfter))
            {
                continue;
            }

            (open, against) = (!open, 0);
            if (open)
            {
                alerts.Add((timeMs, long.MaxValue));
            }
            else
            {
                alerts[^1] = (alerts[^1].FromMs, timeMs);
            }
        }

        return alerts;
    }

    public static IEnumerable<Figure> Figures(
        string forecaster, IEnumerable<(ChallengeRecord Record, IEnumerable<(long TimeMs, bool Predicted)> Forecasts)> people)
    {
        var replayed = people.Select(person => (person.Record.Course, Alerts: Replay(person.Forecasts))).ToList();
        var episodes = (
            from person in replayed
            from start in person.Course.EpisodeStartsMs
            select (
                LeadMs: person.Alerts.Where(alert => alert.FromMs < start && alert.ToMs > start).Sum(alert => start - alert.FromMs),
                First: !person.Course.EpisodeStartsMs.Exists(other => other < start && other >= start - QuietMs))).ToList();
        double minutes = replayed.Sum(person => person.Course.Valid.Count), alerts = replayed.Sum(person => person.Alerts.Count);
        var followed =
            replayed.Sum(person => person.Alerts.Count(alert => person.Course.EpisodeStartsMs.Exists(start => start > alert.FromMs && start < alert.ToMs)));
        var open = replayed.Sum(
            person => person.Course.Valid.Count(reading => person.Alerts.Exists(alert => reading.TimeMs >= alert.FromMs && reading.TimeMs < alert.ToMs)));
        (string Measure, double Value)[] measures =
        [
            ("alerts per monitored day", alerts / (minutes / 1440)),
            ("share of time with an alert open", open / minutes),
            ("alerts during which an episode starts", followed / alerts),
            ($"of {episodes.Count} episodes, preceded", Share(episodes, 1)),
            ("preceded by 15 minutes or more", Share(episodes, 15 * PressureMinutes.MinuteMs)),
            ($"of {episodes.Count(episode => episode.First)} first in six hours, preceded", Share(episodes.FindAll(episode => episode.First), 1)),
        ];
        return measures.Select(each => new Figure("live alerts", forecaster, each.Measure, each.Value, replayed.Count));

        static double Share(List<(long LeadMs, bool First)> some, long leadMs) => (double)some.Count(episode => episode.LeadMs >= leadMs) / some.Count;
    }
}
