using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using static System.FormattableString;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Opens an alert when a model flags several windows in a row. A model can add an alert, and never suppresses one.</summary>
internal sealed class ModelRule(MonitorContext context, AlertBook book)
{
    private const int LastingWindows = 3;

    /// <summary>Takes each window once, in time order. One that a model could not score neither opens nor ends its alert.</summary>
    public void Take(Window window)
    {
        if (context.Plan.Models.Anomaly && window.Anomaly is { } anomaly)
        {
            // The population's idea of normal is too coarse to text anyone about.
            Step(AlertKind.Anomaly, window, anomaly.Personal && anomaly.Score > anomaly.Threshold ? Describe(anomaly, window) : null);
        }

        if (context.Plan.Models.Forecast && window.Forecast is { } forecast)
        {
            Step(AlertKind.Forecast, window, forecast.Predicted ? Describe(forecast) : null);
        }
    }

    // One key for every anomaly: the vital most to blame may change from window to window without being news.
    private static ProblemName Describe(Anomaly anomaly, Window window)
    {
        if (anomaly.LastingRise is not null)
        {
            return new ProblemName("anomaly", [], "HR unusually high for this patient for hours, allowing for activity");
        }

        var value = window.Medians.TryGetValue(anomaly.Sensor, out var median) ? $" {Finding.Format(median)}" : "";
        return new ProblemName("anomaly", [], $"{Sensors.Label(anomaly.Sensor)}{value} unusually {(anomaly.Above ? "high" : "low")} for this patient");
    }

    // The probability is calibrated for even odds and far overstates an ordinary hour's chance, so it is shown as a score.
    private static ProblemName Describe(Forecast forecast) =>
        new("forecast", [Sensors.MeanPressure], Invariant($"Forecast: raised risk of hypotension within 1 h, score {forecast.Probability:0.00}"));

    private void Step(AlertKind kind, Window window, ProblemName? flagged)
    {
        var run = flagged is null ? 0 : Math.Min(context.State.FlaggedWindows.GetValueOrDefault(kind) + 1, LastingWindows);
        context.State.FlaggedWindows[kind] = run;
        var alert = context.State.Find(kind);
        var evidence = new Evidence(window.End.ToUnixTimeMilliseconds(), null, context.Plan.WindowMs, Spot: false);
        if (flagged is { } name && (run == LastingWindows || alert is not null))
        {
            book.See(kind, name, new Severity(AlertLevel.Warning), evidence);
        }
        else if (alert is not null)
        {
            book.Follow(alert, alert.Problems[0], evidence, Showing.Normal);
        }
    }
}
