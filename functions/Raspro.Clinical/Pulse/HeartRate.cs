using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Pulse;

/// <summary>Heart rate from the intervals between W points.</summary>
internal static class HeartRate
{
    // Seconds: 24 to 270 bpm, a margin around the 30 to 220 that the networks were trained on.
    private const double Longest = 2.5, Shortest = 0.22;

    /// <summary>In beats a minute. Reliable beats decide where they cover enough of the time; otherwise doubtful ones count too.</summary>
    public static double? Of(IReadOnlyList<Beat> beats, double seconds)
    {
        var intervals = Intervals(beats, Beat.ReliableScore);
        foreach (var score in (ReadOnlySpan<int>)[60, 40])
        {
            intervals = intervals.Sum() < 0.3 * seconds ? Intervals(beats, score) : intervals;
        }

        return intervals.Length == 0 ? null : 60 / Mean(intervals);
    }

    private static double[] Intervals(IReadOnlyList<Beat> beats, int leastScore) =>
        [.. beats.Zip(beats.Skip(1)).Where(pair => Math.Min(pair.First.Score, pair.Second.Score) >= leastScore).Select(pair => pair.Second.W - pair.First.W).Where(interval => interval is >= Shortest and <= Longest)];

    private static double Mean(double[] intervals)
    {
        var median = Median.Of([.. intervals]);
        return intervals.Where(interval => interval < 1.7 * median).Average();
    }
}
