using Microsoft.ML.OnnxRuntime;
using Raspro.Clinical.Motifs;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Hypotension;

/// <summary>
/// The risk that an acute hypotensive episode starts within an hour, from mean pressure alone. Thread-safe; the model loads at the first forecast.
/// The probability is calibrated for even odds, as in the PhysioNet challenge, so it overstates the chance in an ordinary hour.
/// </summary>
public sealed class HypotensionForecaster : IDisposable
{
    internal const string ModelFile = "hypotension.onnx";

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
    public Forecast? Predict(IReadOnlyList<(long TimeMs, double Value)> validMeanPressures, long nowMs) =>
        ForecastFeatures.Of(PressureMinutes.Before(validMeanPressures, nowMs, ForecastFeatures.Minutes)) is { } features ? Run([features])[0] : null;

    public void Dispose()
    {
        if (session.IsValueCreated)
        {
            session.Value.Dispose();
        }
    }

    /// <summary>For each row the graph gives the probability, and how far that is over the model's own threshold.</summary>
    internal Forecast[] Run(IReadOnlyList<float[]> features) => features.Count == 0 ? [] :
    [
        .. session.Value.Run([.. features.SelectMany(row => row)], features.Count, ForecastFeatures.Count).Chunk(2)
            .Select(row => new Forecast(Math.Round(row[0], 6), row[1] >= 0)),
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
