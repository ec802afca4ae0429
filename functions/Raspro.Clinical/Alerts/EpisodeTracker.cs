using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using static System.FormattableString;

namespace Raspro.Clinical.Alerts;

/// <summary>A patient's open episodes, at most one of each kind. The live system stores it between windows.</summary>
public sealed class EpisodeTracker
{
    /// <summary>Windows in a row that a model must flag before it opens an alert.</summary>
    public const int LastingWindows = 3;

    public List<Episode> Open { get; init; } = [];

    public int AnomalyRun { get; set; }

    public int ForecastRun { get; set; }

    public Episode? Find(AlertKind kind) => Open.Find(episode => episode.Kind == kind);

    /// <summary>Takes each window once, in time order.</summary>
    public List<AlertEvent> Observe(Window window, CarePlan plan)
    {
        List<AlertEvent> events = [];
        Step(AlertKind.Vitals, AlertRule.Judge(window, plan), window, plan, events);

        // The population's idea of normal is too coarse to text anyone about.
        var anomaly = window.Anomaly is { Personal: true } scored && scored.Score > scored.Threshold ? Describe(scored, window) : null;
        AnomalyRun = StepModel(AlertKind.Anomaly, plan.Models.Anomaly, window.Anomaly is not null, anomaly, AnomalyRun);
        var forecast = window.Forecast is { Predicted: true } predicted ? Describe(predicted) : null;
        ForecastRun = StepModel(AlertKind.Forecast, plan.Models.Forecast, window.Forecast is not null, forecast, ForecastRun);
        return events;

        // Returns the new run of flagged windows. One that the model could not score neither opens nor clears its alert.
        int StepModel(AlertKind kind, bool enabled, bool hasResult, Finding? finding, int run)
        {
            if (enabled && !hasResult)
            {
                return run;
            }

            run = enabled && finding is not null ? run + 1 : 0;
            Step(kind, run >= LastingWindows || (run > 0 && Find(kind) is not null) ? finding : null, window, plan, events);
            return run;
        }
    }

    /// <summary>Whether a model may learn from the window just observed. An illness must not be learned as normal.</summary>
    public bool IsClean(Window window) =>
        !window.Doubtful && !Open.Exists(episode => episode.Kind is AlertKind.Vitals or AlertKind.Anomaly && episode.LastAbnormalAt > window.Start);

    /// <summary>Takes what a reading or the clock showed, outside any window.</summary>
    public AlertEvent? Apply(Notice notice)
    {
        var episode = Find(notice.Kind);
        if (notice.Finding is not { } finding)
        {
            return episode is null ? null : Clear(episode, notice.At);
        }

        if (episode is not null && notice.Kind == AlertKind.Sensor)
        {
            // A sensor notice lists every present fault, so the others are over.
            episode.Problems.RemoveAll(open => finding.Problems.All(problem => problem.Key != open.Problem.Key));
            episode.Level = episode.Level < finding.Level ? episode.Level : finding.Level;
        }

        return Report(notice.Kind, finding, notice.At);
    }

    /// <summary>Opens or raises without counting toward any end, as a revised window must.</summary>
    public AlertEvent? Report(AlertKind kind, Finding finding, DateTimeOffset at, DateTimeOffset? evidenceAt = null)
    {
        if (Find(kind) is { } episode)
        {
            return episode.Add(finding, at, evidenceAt) ? new AlertEvent(episode.Id, AlertChange.Raised, at, kind, episode.Level, finding) : null;
        }

        Open.Add(episode = Episode.Open(kind, at, finding, evidenceAt));
        return new AlertEvent(episode.Id, AlertChange.Opened, at, kind, episode.Level, finding);
    }

    private void Step(AlertKind kind, Finding? finding, Window window, CarePlan plan, List<AlertEvent> events)
    {
        if (finding is not null && Report(kind, finding, window.End, window.Start) is { } change)
        {
            events.Add(change);
        }

        if (Find(kind) is { } episode)
        {
            episode.Age(window, finding, plan);
            if (episode.IsOver(plan))
            {
                events.Add(Clear(episode, window.End));
            }
        }
    }

    private AlertEvent Clear(Episode episode, DateTimeOffset at)
    {
        Open.Remove(episode);
        return new AlertEvent(episode.Id, AlertChange.Cleared, at, episode.Kind, episode.PeakLevel, episode.Finding);
    }

    // One key for every anomaly: the vital most to blame may change from window to window without being news.
    private static Finding Describe(Anomaly anomaly, Window window)
    {
        var value = window.Medians.TryGetValue(anomaly.Sensor, out var median) ? $" {AlertRule.Format(median)}" : "";
        var text = $"{Sensors.Label(anomaly.Sensor)}{value} unusually {(anomaly.Above ? "high" : "low")} for this patient";
        return new Finding(AlertLevel.Warning, [new Problem("anomaly", [], text)]);
    }

    // The probability is calibrated for even odds and far overstates an ordinary hour's chance, so it is shown as a score.
    private static Finding Describe(Forecast forecast) => new(
        AlertLevel.Warning,
        [new Problem("forecast", [Sensors.MeanPressure], Invariant($"Forecast: raised risk of hypotension within 1 h, score {forecast.Probability:0.00}"))]);
}
