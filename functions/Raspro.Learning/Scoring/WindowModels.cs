using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Hypotension;

namespace Raspro.Learning.Scoring;

/// <summary>Runs the models on windows, for files and the live system alike. A model that fails gives no result, and stops nothing.</summary>
public sealed class WindowModels(Action<Exception> onFault) : IDisposable
{
    private readonly Lazy<AnomalyScorer> scorer = new(() => new AnomalyScorer());
    private readonly HypotensionForecaster forecaster = new();

    public AnomalyScorer Scorer => scorer.Value;

    public static VitalStep Step(IReadOnlyDictionary<string, double> medians)
    {
        float Median(string sensor) => medians.TryGetValue(sensor, out var value) ? (float)value : float.NaN;
        return new VitalStep(Median(Sensors.HeartRate), Median(Sensors.Spo2), Median(Sensors.Systolic), Median(Sensors.Diastolic));
    }

    /// <summary>Adds a window's medians to the last few, oldest first, if the autoencoder reads any of them.</summary>
    public static bool Remember(List<IReadOnlyDictionary<string, double>> recent, IReadOnlyDictionary<string, double> medians)
    {
        if (Step(medians).IsEmpty)
        {
            return false;
        }

        recent.Add(medians.Keys.All(VitalStep.Sensors.Contains) ? medians : medians.Where(pair => VitalStep.Sensors.Contains(pair.Key)).ToDictionary());
        recent.RemoveRange(0, Math.Max(0, recent.Count - AutoencoderModel.SequenceLength));
        return true;
    }

    /// <summary>Scores a window with those before it, and adds it to them. A null model means the population's.</summary>
    public Window Score(Window window, List<IReadOnlyDictionary<string, double>> recent, AutoencoderModel? personal)
    {
        if (!Remember(recent, window.Medians) || recent.Count < AutoencoderModel.SequenceLength)
        {
            return window;
        }

        return Guard(window, () =>
        {
            var model = personal ?? AutoencoderModel.Population;
            return Scorer.Score(model, [.. recent.Select(Step)]) is { } result && double.IsFinite(result.Score) && double.IsFinite(result.Threshold)
                ? window with { Anomaly = new Clinical.Motifs.Anomaly(result.Score, result.Threshold, result.Sensor, result.Above, model.IsPersonal) }
                : window;
        });
    }

    /// <summary>Adds the risk of hypotension at the window's end, from valid mean pressures in time order.</summary>
    public Window Forecast(Window window, IReadOnlyList<(long TimeMs, double Value)> meanPressures) =>
        !window.Medians.ContainsKey(Sensors.MeanPressure) ? window
        : Guard(window, () =>
        {
            var risk = forecaster.Predict(meanPressures, window.End.ToUnixTimeMilliseconds(), OtherVitals.Of(window.Medians));
            return risk is null ? window : window with { Forecast = new Forecast(risk.Probability, Predicted: risk.Alerting) };
        });

    /// <summary>The window with a model's result, or as it was if the model fails.</summary>
    public Window Guard(Window window, Func<Window> addResult)
    {
        try
        {
            return addResult();
        }
        catch (Exception error)
        {
            onFault(error);
            return window;
        }
    }

    public void Dispose()
    {
        forecaster.Dispose();
        if (scorer.IsValueCreated)
        {
            scorer.Value.Dispose();
        }
    }
}
