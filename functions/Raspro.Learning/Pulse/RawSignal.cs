using System.Runtime.CompilerServices;

namespace Raspro.Learning.Pulse;

/// <summary>A sensor's samples, scaled to a range of one with their gaps bridged, and the faults that show only before filtering.</summary>
internal sealed class RawSignal
{
    // A shorter gap is bridged without doubt: it hides no more than the filter does.
    private const double GapSeconds = 0.06, StepSeconds = 0.2, StuckSeconds = 0.7;

    private readonly double rateHz;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RawSignal(ReadOnlySpan<double> samples, double rateHz)
    {
        this.rateHz = rateHz;
        double low = double.MaxValue, high = double.MinValue;
        foreach (var sample in samples)
        {
            if (double.IsFinite(sample))
            {
                (low, high) = (double.MinNative(low, sample), double.MaxNative(high, sample));
                Numbers++;
            }
        }

        // Halves, since the difference of two doubles can overflow. A range in the last digits of the offset is rounding, not signal.
        var (middle, halfRange) = ((low / 2) + (high / 2), (high / 2) - (low / 2));
        Samples = halfRange > Math.Max(1e-300, Math.Abs(middle) * 1e-12) ? Scale(samples, middle, 0.5 / halfRange) : [];

        // A level that only steps now and then is flat too: without its drift it would look like a row of beats.
        IsFlat = InRuns(Samples, (int)(StepSeconds * rateHz)) >= 0.85 * Samples.Length;
    }

    /// <summary>From -0.5 to 0.5. Empty when they never change.</summary>
    public double[] Samples { get; }

    /// <summary>How many samples were finite numbers.</summary>
    public int Numbers { get; }

    public bool IsFlat { get; }

    /// <summary>Where samples were missing.</summary>
    public List<Stretch> Gaps { get; } = [];

    /// <summary>What spoiled the doubtful stretches, as far as the samples tell: a dropout, clipping, or else motion.</summary>
    public string CauseOf(IEnumerable<Stretch> doubtful)
    {
        int all = 0, lost = 0, clipped = 0;
        foreach (var stretch in doubtful)
        {
            var samples = Samples.AsSpan((int)(stretch.From * rateHz)..Math.Min(Samples.Length, (int)(stretch.To * rateHz)));
            all += samples.Length;
            var stuck = InRuns(samples, (int)(StuckSeconds * rateHz));
            (lost, clipped) = (lost + stuck, clipped + InRuns(samples, Math.Max(2, (int)(GapSeconds * rateHz))) - stuck);
        }

        return lost + (Gaps.Sum(gap => gap.To - gap.From) * rateHz) > 0.3 * all ? PulseReasons.Dropout
            : clipped > 0.15 * all ? PulseReasons.Clipped
            : PulseReasons.Motion;
    }

    /// <summary>How many samples lie in runs of one value that are at least this long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int InRuns(ReadOnlySpan<double> samples, int shortest)
    {
        var count = 0;
        for (int first = 0, at = 1; at <= samples.Length; at++)
        {
            if (at == samples.Length || samples[at] != samples[first])
            {
                count += at - first >= shortest ? at - first : 0;
                first = at;
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Scale(ReadOnlySpan<double> samples, double middle, double gain)
    {
        var (scaled, last) = (new double[samples.Length], -1);
        for (var at = 0; at < samples.Length; at++)
        {
            if (double.IsFinite(samples[at]))
            {
                scaled[at] = (samples[at] - middle) * gain;
                if (at > last + 1)
                {
                    Bridge(scaled, last, at);
                }

                last = at;
            }
        }

        Bridge(scaled, last, samples.Length);
        return scaled;
    }

    /// <summary>Draws a line between two known samples. One that lies outside the signal takes the other's value.</summary>
    private void Bridge(double[] scaled, int before, int after)
    {
        var (from, to) = (scaled[before < 0 ? after : before], scaled[after == scaled.Length ? before : after]);
        for (var at = before + 1; at < after; at++)
        {
            scaled[at] = double.Lerp(from, to, (double)(at - before) / (after - before));
        }

        if (after - before - 1 > GapSeconds * rateHz)
        {
            Gaps.Add(new Stretch((before + 1) / rateHz, after / rateHz));
        }
    }
}
