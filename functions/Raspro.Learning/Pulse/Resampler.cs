using System.Numerics;
using System.Runtime.CompilerServices;

namespace Raspro.Learning.Pulse;

/// <summary>
/// Brings a waveform to 62.5 Hz through one windowed-sinc low-pass filter, which stops aliases, mains hum and sensor noise and delays nothing.
/// </summary>
public sealed class Resampler
{
    // With this filter the turning points lie closest to the annotators' marks in PPG-BP. It passes nothing above 15 Hz.
    private const double CutoffHz = 8.5, HalfWidthSeconds = 0.16;

    // An output sample's time is rounded to 1/8000 s, so that a small table of kernels serves any rate.
    private const double PhasesPerSecond = 8000;

    private readonly double[]?[] kernels;
    private readonly int reach;

    public Resampler(double rateHz)
    {
        RateHz = rateHz;
        reach = (int)Math.Ceiling(HalfWidthSeconds * rateHz);
        kernels = new double[(int)Math.Ceiling(PhasesPerSecond / rateHz)][];
    }

    public double RateHz { get; }

    /// <summary>The samples must be finite. The first and the last are held beyond the ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Resample(ReadOnlySpan<double> samples)
    {
        var padded = new double[samples.Length + (2 * reach) + 2];
        padded.AsSpan(0, reach).Fill(samples[0]);
        samples.CopyTo(padded.AsSpan(reach));
        padded.AsSpan(reach + samples.Length).Fill(samples[^1]);

        var output = new double[(int)((samples.Length - 1) * Waveform.RateHz / RateHz) + 1];
        var step = RateHz / Waveform.RateHz * kernels.Length;
        for (var at = 0; at < output.Length; at++)
        {
            var (first, phase) = Math.DivRem((int)((at * step) + 0.5), kernels.Length);
            var kernel = kernels[phase] ??= Kernel((double)phase / kernels.Length);
            output[at] = Dot(kernel, padded.AsSpan(first, kernel.Length));
        }

        return output;
    }

    private double[] Kernel(double fraction)
    {
        var kernel = new double[(2 * reach) + 1];
        for (var tap = 0; tap < kernel.Length; tap++)
        {
            var seconds = (tap - reach - fraction) / RateHz;
            var (angle, hann) = (Math.Tau * CutoffHz * seconds, 1 + Math.Cos(Math.PI * Math.Min(1, Math.Abs(seconds) / HalfWidthSeconds)));
            kernel[tap] = hann * (angle == 0 ? 1 : Math.Sin(angle) / angle);
        }

        // Each phase has a gain of exactly one, or a large offset would come out as a ripple.
        var gain = kernel.Sum();
        return Array.ConvertAll(kernel, weight => weight / gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var (sums, at) = (Vector<double>.Zero, 0);
        for (; at <= left.Length - Vector<double>.Count; at += Vector<double>.Count)
        {
            sums += new Vector<double>(left[at..]) * new Vector<double>(right[at..]);
        }

        var sum = Vector.Sum(sums);
        for (; at < left.Length; at++)
        {
            sum += left[at] * right[at];
        }

        return sum;
    }
}
