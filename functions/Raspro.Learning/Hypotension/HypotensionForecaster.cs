using Microsoft.ML.OnnxRuntime;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Hypotension;

/// <summary>
/// The risk that an acute hypotensive episode starts within an hour, from mean pressure, with pulse and the other pressures where
/// there are any. Thread-safe; the model loads at the first forecast.
/// The probability is calibrated for even odds, as in the PhysioNet challenge, so it overstates the chance in an ordinary hour.
/// </summary>
public sealed class HypotensionForecaster : IDisposable
{
    internal const string ModelFile = "hypotension.onnx";
    internal const int Outputs = 3;

    private readonly Lazy<InferenceSession> session;

    public HypotensionForecaster()
        : this(() => ShippedFiles.Read(ModelFile))
    {
    }

    internal HypotensionForecaster(Func<byte[]> model) => session = new(() => Open(model()));

    public static TimeSpan LookBack { get; } = TimeSpan.FromMinutes(ForecastFeatures.Minutes);

    /// <summary>Why <see cref="Predict"/> gives null, with the amount needed; null when it gives a forecast.</summary>
    public static string? Shortfall(IReadOnlyList<(long TimeMs, double Value)> validMeanPressures, long nowMs) =>
        ForecastFeatures.Shortfall(PressureMinutes.Before(validMeanPressures, nowMs, ForecastFeatures.Minutes));

    /// <summary>Null when there is too little to go on.</summary>
    /// <param name="validMeanPressures">In time order, at any rate, in Unix milliseconds and mmHg.</param>
    /// <param name="nowMs">Only readings before this, by at most <see cref="LookBack"/>, are used.</param>
    /// <param name="others">Just before that time.</param>
    public Risk? Predict(IReadOnlyList<(long TimeMs, double Value)> validMeanPressures, long nowMs, OtherVitals others = default)
    {
        var minutes = PressureMinutes.Before(validMeanPressures, nowMs, ForecastFeatures.Minutes);
        return ForecastFeatures.Of(minutes, others) is { } features ? Run([features])[0] : null;
    }

    public void Dispose()
    {
        if (session.IsValueCreated)
        {
            session.Value.Dispose();
        }
    }

    /// <summary>For each row the graph gives the probability, and how far that is over each of the model's two thresholds.</summary>
    internal Risk[] Run(IReadOnlyList<float[]> features) => features.Count == 0 ? [] :
    [
        .. session.Value.Run([.. features.SelectMany(row => row)], features.Count, ForecastFeatures.Count).Chunk(Outputs)
            .Select(row => new Risk(Math.Round(row[0], 6), Predicted: row[1] >= 0, Alerting: row[2] >= 0)),
    ];

    private static InferenceSession Open(byte[] model)
    {
        var opened = OnnxSessions.Open(model);
        if (opened.ModelMetadata.Version is not ForecastFeatures.FormatVersion and var version)
        {
            opened.Dispose();
            throw new ModelFormatException(FormattableString.Invariant(
                $"The hypotension model has format {version}, and this build reads {ForecastFeatures.FormatVersion}. Run 'raspro train ahe', then build again."));
        }

        return opened;
    }
}
