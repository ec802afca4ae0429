using System.Numerics;
using System.Runtime.CompilerServices;

namespace Raspro.Learning.Pulse;

/// <summary>
/// The networks' inputs (Shin et al., 2022). A window of 74 samples moves one sample at a time. The waveform's ends are held,
/// so that every sample lies in the target region of exactly 20 windows.
/// </summary>
public sealed class PulseWindows
{
    public const int Inputs = 124, Target = 20;

    // The paper does not say where the target lies. More comes before it than after, so that a diastolic wave is seen with its systole.
    private const int Width = 74, Before = 32, Lead = Before + Target - 1;

    private readonly Channel values, slopes;
    private readonly float[] highPeaks, lowPeaks, slopePeaks;

    public PulseWindows(Waveform waveform)
    {
        Count = waveform.Length + Target - 1;
        (values, slopes) = (new Channel(waveform.Values, Count), new Channel(waveform.Slopes, Count));
        (highPeaks, lowPeaks, slopePeaks) = (Peaks(values.Padded, 1), Peaks(values.Padded, -1), Peaks(slopes.Padded, 1));
    }

    public int Count { get; }

    /// <summary>The 12 samples taken from outside the target, by their place in the window.</summary>
    private static ReadOnlySpan<byte> Outside => [0, 5, 10, 15, 20, 24, 28, 55, 59, 63, 68, 73];

    /// <summary>The sample at which a window's target region starts; negative for the first 19.</summary>
    public static int TargetStart(int window) => window - (Target - 1);

    /// <summary>20 + 12 values, 20 + 12 slopes, then 20 marks each for high, low and slope peaks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int window, Span<float> inputs)
    {
        values.Write(window, inputs[..32]);
        slopes.Write(window, inputs[32..64]);
        highPeaks.AsSpan(window + Before, Target).CopyTo(inputs[64..]);
        lowPeaks.AsSpan(window + Before, Target).CopyTo(inputs[84..]);
        slopePeaks.AsSpan(window + Before, Target).CopyTo(inputs[104..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Peaks(float[] signal, float sign)
    {
        var marks = new float[signal.Length];
        for (var at = 1; at < signal.Length - 1; at++)
        {
            marks[at] = sign * signal[at] > sign * signal[at - 1] && sign * signal[at] > sign * signal[at + 1] ? 1 : 0;
        }

        return marks;
    }

    /// <summary>One signal, with its least and greatest value in each window.</summary>
    private sealed class Channel
    {
        private readonly float[] lows, highs;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Channel(float[] signal, int windows)
        {
            Padded = new float[windows + Width + 32 + Vector<float>.Count];
            Padded.AsSpan(0, Lead).Fill(signal[0]);
            signal.CopyTo(Padded, Lead);
            Padded.AsSpan(Lead + signal.Length).Fill(signal[^1]);

            // Each pass widens the span that an element covers: 2, 4, ... 64 samples, then 74.
            (lows, highs) = ([.. Padded], [.. Padded]);
            foreach (var shift in (ReadOnlySpan<int>)[1, 2, 4, 8, 16, 32, Width - 64])
            {
                for (var at = 0; at < windows + Width; at += Vector<float>.Count)
                {
                    Vector.MinNative(new Vector<float>(lows, at), new Vector<float>(lows, at + shift)).CopyTo(lows, at);
                    Vector.MaxNative(new Vector<float>(highs, at), new Vector<float>(highs, at + shift)).CopyTo(highs, at);
                }
            }
        }

        public float[] Padded { get; }

        /// <summary>Min–max scaled, from -1 to 1. A flat window is all zeros.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(int window, Span<float> inputs)
        {
            var signal = Padded.AsSpan(window, Width);
            var (middle, range) = ((highs[window] + lows[window]) / 2, highs[window] - lows[window]);
            var gain = range > 1e-12f ? 2 / range : 0;
            for (var at = 0; at < Target; at++)
            {
                inputs[at] = (signal[Before + at] - middle) * gain;
            }

            for (var at = 0; at < Outside.Length; at++)
            {
                inputs[Target + at] = (signal[Outside[at]] - middle) * gain;
            }
        }
    }
}
