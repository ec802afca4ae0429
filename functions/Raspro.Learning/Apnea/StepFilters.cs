using System.Numerics.Tensors;

namespace Raspro.Learning.Apnea;

/// <summary>Filters over series sampled like a <see cref="Tachogram"/>, which count as zero beyond their ends. Most give one value for each step.</summary>
internal static class StepFilters
{
    public const int StepSeconds = 10, StepSamples = StepSeconds * Tachogram.RateHz;

    /// <summary>A Gaussian that sums to 1, with the given standard deviation.</summary>
    public static float[] Bell(double seconds)
    {
        var deviation = seconds * Tachogram.RateHz;
        var half = (int)(3 * deviation);
        var bell = Enumerable.Range(-half, (2 * half) + 1).Select(at => Math.Exp(-0.5 * at * at / (deviation * deviation))).ToArray();
        var sum = bell.Sum();
        return Array.ConvertAll(bell, weight => (float)(weight / sum));
    }

    /// <summary>Morlet's wavelet, scaled so that a sine wave gives its own amplitude.</summary>
    public static (float[] Cosine, float[] Sine) Wavelet(double hertz)
    {
        var bell = Bell(Math.Max(0.8 / hertz, 4));
        return (Wave(Math.Cos), Wave(Math.Sin));

        float[] Wave(Func<double, double> wave) =>
            [.. bell.Select((weight, at) => (float)(2 * weight * wave(Math.Tau * hertz * (at - (bell.Length / 2)) / Tachogram.RateHz)))];
    }

    /// <summary>The kernel's weighted sum around the middle of each step.</summary>
    public static float[] AtSteps(float[] series, float[] kernel)
    {
        var sums = new float[series.Length / StepSamples];
        for (var step = 0; step < sums.Length; step++)
        {
            var first = (step * StepSamples) + (StepSamples / 2) - (kernel.Length / 2);
            int from = Math.Max(first, 0), length = Math.Min(first + kernel.Length, series.Length) - from;
            sums[step] = TensorPrimitives.Dot<float>(series.AsSpan(from, length), kernel.AsSpan(from - first, length));
        }

        return sums;
    }

    /// <summary>The kernel's weighted sum around every sample.</summary>
    public static float[] Smooth(float[] series, float[] kernel)
    {
        float[] padded = [.. new float[kernel.Length / 2], .. series, .. new float[kernel.Length / 2]], sums = new float[series.Length];
        for (var at = 0; at < kernel.Length; at++)
        {
            TensorPrimitives.MultiplyAdd<float>(padded.AsSpan(at, series.Length), kernel[at], sums, sums);
        }

        return sums;
    }

    /// <summary>For each step, the weighted mean of the covered samples around it.</summary>
    public static float[] LocalMeans(float[] series, float[] covered, float[] bell)
    {
        var kept = new float[series.Length];
        TensorPrimitives.Multiply<float>(series, covered, kept);
        return [.. AtSteps(kept, bell).Zip(AtSteps(covered, bell), (sum, weight) => sum / Math.Max(weight, 1e-9f))];
    }

    /// <summary>Every sample less a trend that is given for each step; zero where not covered.</summary>
    public static float[] Detrend(float[] series, float[] covered, float[] trend)
    {
        var rest = new float[series.Length];
        for (var sample = 0; sample < rest.Length; sample++)
        {
            var position = Math.Clamp(((double)sample / StepSamples) - 0.5, 0, trend.Length - 1);
            var step = (int)position;
            rest[sample] = covered[sample] * (series[sample] - float.Lerp(trend[step], trend[Math.Min(step + 1, trend.Length - 1)], (float)(position - step)));
        }

        return rest;
    }
}
