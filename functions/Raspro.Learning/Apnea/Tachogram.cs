namespace Raspro.Learning.Apnea;

/// <summary>The logarithm of the interval between beats, cleaned and evenly sampled from time 0.</summary>
internal sealed class Tachogram
{
    public const int RateHz = 2;

    /// <summary>Heart rates from 200 down to 24 a minute.</summary>
    public const double ShortestSeconds = 0.3, LongestSeconds = 2.5;

    // A missed or extra beat doubles or splits an interval. The rate's swings in apnea are steep, but spread over several beats.
    private const double Tolerance = 0.2;
    private const int Neighbours = 2;

    // A longer stretch without a usable interval is still bridged, for the filters' sake, but marked as not covered.
    private const double LongestBridgeSeconds = 6;

    /// <summary><paramref name="intervals"/> must not be empty. Their times are counted from <paramref name="startSeconds"/>.</summary>
    public Tachogram(ReadOnlySpan<BeatInterval> intervals, double startSeconds, int seconds)
    {
        (LogIntervals, Covered) = (new float[seconds * RateHz], new float[seconds * RateHz]);
        for (int sample = 0, next = 0; sample < LogIntervals.Length; sample++)
        {
            var time = startSeconds + ((double)sample / RateHz);
            while (next < intervals.Length && intervals[next].End <= time)
            {
                next++;
            }

            BeatInterval before = intervals[Math.Max(next - 1, 0)], after = intervals[Math.Min(next, intervals.Length - 1)];
            var gap = after.End - before.End;
            LogIntervals[sample] = MathF.Log((float)(gap > 0 ? double.Lerp(before.Seconds, after.Seconds, (time - before.End) / gap) : after.Seconds));
            Covered[sample] = gap is > 0 and <= LongestBridgeSeconds ? 1 : 0;
        }
    }

    public float[] LogIntervals { get; }

    /// <summary>1 where a sample rests on nearby beats, and 0 where it bridges a gap.</summary>
    public float[] Covered { get; }

    /// <summary>The intervals that are possible and near the median of their neighbours. A repeated time is one beat.</summary>
    public static BeatInterval[] Clean(ReadOnlySpan<double> beatSeconds)
    {
        var possible = new List<BeatInterval>(beatSeconds.Length);
        for (var beat = 1; beat < beatSeconds.Length; beat++)
        {
            if (beatSeconds[beat] - beatSeconds[beat - 1] is >= ShortestSeconds and <= LongestSeconds and var seconds)
            {
                possible.Add(new BeatInterval(beatSeconds[beat], seconds));
            }
        }

        var usable = new List<BeatInterval>(possible.Count);
        Span<double> around = stackalloc double[(2 * Neighbours) + 1];
        for (var at = 0; at < possible.Count && possible.Count >= around.Length; at++)
        {
            var first = Math.Clamp(at - Neighbours, 0, possible.Count - around.Length);
            for (var other = 0; other < around.Length; other++)
            {
                around[other] = possible[first + other].Seconds;
            }

            around.Sort();
            if (Math.Abs(possible[at].Seconds - around[Neighbours]) <= Tolerance * around[Neighbours])
            {
                usable.Add(possible[at]);
            }
        }

        return [.. usable];
    }
}

/// <summary>The time of a beat and the time since the one before, both in seconds.</summary>
internal readonly record struct BeatInterval(double End, double Seconds);
