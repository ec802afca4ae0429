using System.Numerics.Tensors;

namespace Raspro.Learning.Apnea;

/// <summary>
/// What the network reads for each ten seconds. Apnea shows as a slow swing of the heart rate, once or twice a minute, while the quick swing of
/// breathing comes and goes. No feature is the heart rate itself, which tells people apart better than it tells apnea. A step without beats is all zeros.
/// </summary>
internal static class ApneaFeatures
{
    public const int StepSeconds = 10, StepsPerMinute = 60 / StepSeconds;

    /// <summary>The first features are logarithms of amplitudes: one for each band, then the change from sample to sample.</summary>
    public const int Amplitudes = Bands + 1;

    /// <summary>After the amplitudes come the outline of the step, the heart rate against its longer trend, and the share of the step with beats.</summary>
    public const int Count = Amplitudes + OutlinePoints + 2;

    private const int Bands = 12, OutlinePoints = 5, StepSamples = StepSeconds * Tachogram.RateHz, OutlineSamples = StepSamples / OutlinePoints;
    private const double LowestHz = 0.009, HighestHz = 0.38;

    // Amplitudes are relative changes of the interval. Below the floor they are mostly the rounding of beat times.
    private const float AmplitudeFloor = 0.003f, UsualAmplitude = 0.015f;

    private static readonly (float[] Cosine, float[] Sine)[] Wavelets =
        [.. Enumerable.Range(0, Bands).Select(band => Wavelet(LowestHz * Math.Pow(HighestHz / LowestHz, band / (Bands - 1d))))];

    private static readonly float[] NearBell = Bell(seconds: 40), FarBell = Bell(seconds: 300);

    /// <summary>[steps, <see cref="Count"/>] for the whole minutes from <paramref name="startSeconds"/>.</summary>
    public static float[] Of(ReadOnlySpan<BeatInterval> intervals, double startSeconds, int minutes)
    {
        var tachogram = new Tachogram(intervals, startSeconds, minutes * 60);
        float[] series = tachogram.LogIntervals, covered = tachogram.Covered;
        var steps = minutes * StepsPerMinute;
        var trend = LocalMeans(series, covered, NearBell);
        var farTrend = LocalMeans(series, covered, FarBell);

        var swing = new float[series.Length];
        for (var sample = 0; sample < swing.Length; sample++)
        {
            var position = Math.Clamp(((float)sample / StepSamples) - 0.5f, 0, steps - 1);
            swing[sample] = covered[sample] * (series[sample] - float.Lerp(trend[(int)position], trend[Math.Min((int)position + 1, steps - 1)], position % 1));
        }

        var variances = LocalMeans(Array.ConvertAll(swing, value => value * value), covered, NearBell);
        var features = new float[steps * Count];
        for (var step = 0; step < steps; step++)
        {
            var coverage = TensorPrimitives.Sum<float>(covered.AsSpan(step * StepSamples, StepSamples)) / StepSamples;
            if (coverage == 0)
            {
                continue;
            }

            var row = features.AsSpan(step * Count, Count);
            for (var band = 0; band < Bands; band++)
            {
                row[band] = Level(float.Hypot(Filter(swing, Wavelets[band].Cosine, step), Filter(swing, Wavelets[band].Sine, step)));
            }

            var own = series.AsSpan(step * StepSamples, StepSamples);
            row[Bands] = Level(TensorPrimitives.Distance<float>(own[1..], own[..^1]) / MathF.Sqrt(StepSamples - 1));
            var spread = MathF.Sqrt(variances[step]) + (3 * AmplitudeFloor);
            for (var point = 0; point < OutlinePoints; point++)
            {
                row[Amplitudes + point] = TensorPrimitives.Sum<float>(swing.AsSpan((step * StepSamples) + (point * OutlineSamples), OutlineSamples)) / OutlineSamples / spread;
            }

            row[^2] = MathF.Asinh(20 * (trend[step] - farTrend[step]));
            row[^1] = coverage;
        }

        return features;
    }

    private static float Level(float amplitude) => MathF.Log((amplitude + AmplitudeFloor) / UsualAmplitude);

    /// <summary>For each step, the weighted mean of the covered samples around it.</summary>
    private static float[] LocalMeans(float[] series, float[] covered, float[] bell)
    {
        var kept = new float[series.Length];
        TensorPrimitives.Multiply<float>(series, covered, kept);
        return [.. Enumerable.Range(0, series.Length / StepSamples).Select(step => Filter(kept, bell, step) / Math.Max(Filter(covered, bell, step), 1e-9f))];
    }

    /// <summary>The kernel is centred on the middle of the step, and the series is zero beyond its ends.</summary>
    private static float Filter(float[] series, float[] kernel, int step)
    {
        var first = (step * StepSamples) + (StepSamples / 2) - (kernel.Length / 2);
        int from = Math.Max(first, 0), length = Math.Min(first + kernel.Length, series.Length) - from;
        return TensorPrimitives.Dot<float>(series.AsSpan(from, length), kernel.AsSpan(from - first, length));
    }

    /// <summary>A Gaussian that sums to 1, with the given standard deviation.</summary>
    private static float[] Bell(double seconds)
    {
        var deviation = seconds * Tachogram.RateHz;
        var half = (int)(3 * deviation);
        var bell = Enumerable.Range(-half, (2 * half) + 1).Select(at => Math.Exp(-0.5 * at * at / (deviation * deviation))).ToArray();
        var sum = bell.Sum();
        return Array.ConvertAll(bell, weight => (float)(weight / sum));
    }

    /// <summary>Morlet's wavelet, scaled so that a sine wave gives its own amplitude.</summary>
    private static (float[] Cosine, float[] Sine) Wavelet(double hertz)
    {
        var bell = Bell(Math.Max(0.8 / hertz, 4));
        return (Wave(Math.Cos), Wave(Math.Sin));

        float[] Wave(Func<double, double> wave) => [.. bell.Select((weight, at) => (float)(2 * weight * wave(Math.Tau * hertz * (at - (bell.Length / 2)) / Tachogram.RateHz)))];
    }
}
