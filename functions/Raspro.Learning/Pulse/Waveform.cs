using System.Runtime.CompilerServices;

namespace Raspro.Learning.Pulse;

/// <summary>A pulse waveform as the method reads it: at 62.5 Hz, smoothed, with no offset or drift. Its unit is arbitrary.</summary>
public sealed class Waveform
{
    public const double RateHz = 62.5;

    // The baseline is a two-second mean, taken twice: it has a null at 30 bpm, so the slowest pulse is kept whole.
    private const int BaselineReach = 62;

    private Waveform(float[] values)
    {
        Values = values;
        Slopes = new float[values.Length];
        for (var at = 1; at < values.Length - 1; at++)
        {
            Slopes[at] = (values[at + 1] - values[at - 1]) / 2;
        }
    }

    public float[] Values { get; }

    /// <summary>The first derivative, per sample.</summary>
    public float[] Slopes { get; }

    public int Length => Values.Length;

    /// <summary>The samples must be finite, and within the range of a float.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Waveform Of(ReadOnlySpan<double> samples, Resampler resampler)
    {
        var smooth = resampler.Resample(samples);
        var baseline = MovingMean(MovingMean(smooth, BaselineReach), BaselineReach);
        var values = new float[smooth.Length];
        for (var at = 0; at < values.Length; at++)
        {
            values[at] = (float)(smooth[at] - baseline[at]);
        }

        return new Waveform(values);
    }

    /// <summary>The mean of the values within <paramref name="reach"/> of each; of fewer near the ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] MovingMean(ReadOnlySpan<double> values, int reach)
    {
        var (means, sum, from, to) = (new double[values.Length], 0d, 0, 0);
        for (var at = 0; at < values.Length; at++)
        {
            for (; to < values.Length && to <= at + reach; to++)
            {
                sum += values[to];
            }

            sum -= from < at - reach ? values[from++] : 0;
            means[at] = sum / (to - from);
        }

        return means;
    }

    public Waveform Inverted() => new(Array.ConvertAll(Values, value => -value));

    /// <summary>
    /// The skewness of the slope. A pulse rises faster than it falls, so this is positive for blood volume and negative for raw light.
    /// Each two seconds count alike, so that one jolt cannot decide.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Uprightness()
    {
        var (blocks, sum) = (Math.Max(1, Length / 125), 0d);
        for (var block = 0; block < blocks; block++)
        {
            var slopes = Slopes.AsSpan((block * Length / blocks)..((block + 1) * Length / blocks));
            double squares = 0, cubes = 0;
            foreach (double slope in slopes)
            {
                (squares, cubes) = (squares + (slope * slope), cubes + (slope * slope * slope));
            }

            sum += squares > 0 ? Math.Clamp(cubes / slopes.Length / Math.Pow(squares / slopes.Length, 1.5), -1, 1) : 0;
        }

        return sum / blocks;
    }

    /// <summary>The sample with the greatest slope within <paramref name="reach"/> of another.</summary>
    public int Steepest(int near, int reach)
    {
        var best = Math.Clamp(near, 0, Length - 1);
        for (var at = Math.Max(0, near - reach); at <= Math.Min(Length - 1, near + reach); at++)
        {
            best = Slopes[at] > Slopes[best] ? at : best;
        }

        return best;
    }
}
