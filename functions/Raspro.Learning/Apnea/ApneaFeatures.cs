using System.Numerics.Tensors;
using static Raspro.Learning.Apnea.StepFilters;

namespace Raspro.Learning.Apnea;

/// <summary>
/// What the network reads for each ten seconds, scaled to about ±1. Apnea shows as a slow swing of the heart rate, once or twice a minute, while the
/// quick swing of breathing comes and goes. No feature is the heart rate itself, which tells people apart better than it tells apnea.
/// </summary>
internal static class ApneaFeatures
{
    public const int StepsPerMinute = 60 / StepSeconds;

    /// <summary>The first features are logarithms of amplitudes: one for each band, then the change from sample to sample.</summary>
    public const int Amplitudes = Bands + 1;

    /// <summary>Then come four of <see cref="BreathingCycles"/>, the heart rate against its longer trend, and last the share of the step with beats.</summary>
    public const int Count = Amplitudes + 6;

    private const int Bands = 12;
    private const double LowestHz = 0.009, HighestHz = 0.38;

    // Amplitudes are relative changes of the interval. Below the floor they are mostly the rounding of beat times.
    private const float AmplitudeFloor = 0.003f, UsualAmplitude = 0.015f;

    private static readonly (float[] Cosine, float[] Sine)[] Wavelets =
        [.. Enumerable.Range(0, Bands).Select(band => Wavelet(LowestHz * Math.Pow(HighestHz / LowestHz, band / (Bands - 1d))))];

    private static readonly float[] NearBell = Bell(seconds: 40), FarBell = Bell(seconds: 300);

    // One for quick breathing, and one that lets slow breathing through too.
    private static readonly float[][] TraceBells = [Bell(seconds: 0.5), Bell(seconds: 0.9)];

    /// <summary>[steps, <see cref="Count"/>] for two or more whole minutes from <paramref name="startSeconds"/>. A step without beats is all zeros.</summary>
    public static float[] Of(ReadOnlySpan<BeatInterval> intervals, double startSeconds, int minutes)
    {
        var columns = Columns(new Tachogram(intervals, startSeconds, minutes * 60)).ToArray();
        var features = new float[minutes * StepsPerMinute * Count];
        for (var at = 0; at < features.Length; at++)
        {
            var (step, column) = Math.DivRem(at, Count);
            features[at] = columns[^1][step] > 0 ? columns[column][step] : 0;
        }

        return features;
    }

    private static IEnumerable<float[]> Columns(Tachogram tachogram)
    {
        float[] series = tachogram.LogIntervals, covered = tachogram.Covered;
        var trend = LocalMeans(series, covered, NearBell);
        var swing = Detrend(series, covered, trend);
        foreach (var (cosine, sine) in Wavelets)
        {
            yield return [.. AtSteps(swing, cosine).Zip(AtSteps(swing, sine), float.Hypot).Select(Level)];
        }

        yield return [.. series.Chunk(StepSamples)
            .Select(step => Level(TensorPrimitives.Distance<float>(step.AsSpan(1), step.AsSpan(..^1)) / MathF.Sqrt(StepSamples - 1)))];
        foreach (var bell in TraceBells)
        {
            var (highest, lowest) = BreathingCycles.Of(swing, covered, bell);
            yield return Array.ConvertAll(highest, correlation => (4 * correlation) - 1);
            yield return Array.ConvertAll(lowest, correlation => (4 * correlation) + 1.5f);
        }

        yield return [.. trend.Zip(LocalMeans(series, covered, FarBell), (near, far) => MathF.Asinh(20 * (near - far)))];
        yield return [.. covered.Chunk(StepSamples).Select(step => step.Average())];
    }

    private static float Level(float amplitude) => MathF.Log((amplitude + AmplitudeFloor) / UsualAmplitude);
}
