using Raspro.Clinical.Alerts;

namespace Raspro.Research.Alerts;

/// <summary>A stretch of time in Unix milliseconds, start included and end excluded.</summary>
public readonly record struct Stretch(long FromMs, long ToMs);

/// <summary>One alerting rule's results, summed over recordings.</summary>
public sealed class AlertTally(string rule)
{
    private const long CatchWithinMs = 15 * 60_000;
    private readonly List<double> minutesToAlert = [];
    private double monitoredMs;
    private double openMs;

    public string Rule { get; } = rule;

    public int Alerts { get; private set; }

    public int Episodes { get; private set; }

    public int Caught => minutesToAlert.Count;

    public double MonitoredDays => monitoredMs / 86_400_000;

    public double AlertsPerDay => Alerts / MonitoredDays;

    /// <summary>The share of valid readings that fall while an alert is open.</summary>
    public double OpenShare => openMs / monitoredMs;

    /// <summary>From an episode's start, over those caught. An alert that was open already counts as 0.</summary>
    public double? MinutesToAlert(double quantile) => Caught == 0 ? null : minutesToAlert.Order().ElementAt((int)Math.Ceiling(quantile * Caught) - 1);

    /// <summary>When vitals alerts were open. One that never clears is open for good.</summary>
    public static List<Stretch> OpenTimes(IEnumerable<AlertEvent> events) =>
    [
        .. events.Where(change => change.Kind == AlertKind.Vitals).GroupBy(change => change.Id).Select(alert => new Stretch(
            alert.First().At.ToUnixTimeMilliseconds(),
            alert.Last() is { Change: AlertChange.Cleared } last ? last.At.ToUnixTimeMilliseconds() : long.MaxValue)),
    ];

    /// <summary>An episode is caught when an alert is open at some time from its start to 15 minutes later.</summary>
    public void Add(Course course, List<Stretch> alerts)
    {
        Alerts += alerts.Count;
        Episodes += course.EpisodeStartsMs.Count;
        monitoredMs += course.ValidTimesMs.Count * (double)course.StepMs;
        var next = 0;
        foreach (var timeMs in course.ValidTimesMs)
        {
            while (next < alerts.Count && alerts[next].ToMs <= timeMs)
            {
                next++;
            }

            openMs += next < alerts.Count && alerts[next].FromMs <= timeMs ? course.StepMs : 0;
        }

        foreach (var startMs in course.EpisodeStartsMs)
        {
            if (alerts.FindIndex(alert => alert.ToMs > startMs && alert.FromMs <= startMs + CatchWithinMs) is >= 0 and var first)
            {
                minutesToAlert.Add(Math.Max(0, alerts[first].FromMs - startMs) / 60_000.0);
            }
        }
    }
}
