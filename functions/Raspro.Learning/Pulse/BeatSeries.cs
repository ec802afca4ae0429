using Raspro.Clinical.Motifs;

namespace Raspro.Learning.Pulse;

/// <summary>The rate and rhythm of the reliable beats, from the intervals between neighbouring W points.</summary>
internal sealed class BeatSeries
{
    // Seconds: 24 to 270 bpm, a margin around the 30 to 220 that the networks were trained on.
    private const double Longest = 2.5, Shortest = 0.22;

    // The usual change from one interval to the next, over the usual interval. Breathing alone seldom reaches it.
    private const double Irregular = 0.2;

    // The steepness of a strong beat (75th percentile) over that of a weak one (10th).
    private const double Uneven = 2;

    public BeatSeries(IReadOnlyList<Beat> beats, Waveform waveform)
    {
        double[] intervals = [.. beats.Zip(beats.Skip(1)).Where(pair => pair.First.Reliable && pair.Second.Reliable)
            .Select(pair => pair.Second.W - pair.First.W).Where(interval => interval is >= Shortest and <= Longest)];
        Intervals = intervals.Length;
        if (intervals.Length < 3)
        {
            Hr = intervals.Length > 0 ? 60 / intervals.Average() : null;
            return;
        }

        // Taken over pairs, so that an early beat and its pause make two usual intervals.
        var usual = Median.Of([.. intervals.Zip(intervals.Skip(1), (first, second) => (first + second) / 2)]);
        var irregular = Median.Of([.. intervals.Zip(intervals.Skip(1), (first, second) => Math.Abs(first - second))]) >= Irregular * usual;
        var steepness = beats.Select(beat => waveform.Slopes[beat.Sample]).Order().ToArray();
        var uneven = steepness[steepness.Length * 3 / 4] >= Uneven * steepness[steepness.Length / 10];
        Chaotic = irregular && uneven && !Repeats(intervals, usual);

        // A long interval usually hides a beat too weak to reach the finger, and is left out. Among irregular beats of even strength it is real.
        Hr = 60 / intervals.Where(interval => interval <= (irregular && !uneven ? 2 : 1.5) * usual).Average();
    }

    /// <summary>Beats a minute; null without two reliable beats in a row.</summary>
    public double? Hr { get; }

    /// <summary>How many intervals lie between two reliable beats.</summary>
    public int Intervals { get; }

    /// <summary>
    /// Both timing and strength vary widely, as in fast atrial fibrillation. Some beats then give no pulse, and the heart is faster than <see cref="Hr"/>.
    /// </summary>
    public bool Chaotic { get; }

    /// <summary>Bigeminy and trigeminy are irregular and uneven too, but in a pattern that accounts for every beat.</summary>
    private static bool Repeats(double[] intervals, double usual) => Enumerable.Range(2, 2).Any(period =>
        intervals.Length >= 3 * period && Median.Of([.. intervals.Zip(intervals.Skip(period), (first, second) => Math.Abs(first - second))]) < 0.07 * usual);
}
