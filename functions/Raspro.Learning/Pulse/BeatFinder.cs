using Raspro.Clinical.Motifs;

namespace Raspro.Learning.Pulse;

/// <summary>Gathers the votes into beats. Distances are in samples of 16 ms.</summary>
internal sealed class BeatFinder(Waveform waveform, PulseVotes votes, IReadOnlyList<Stretch> gaps)
{
    // Windows that see the same point may differ by a few samples, so a point owns the votes this close to it.
    private const int Spread = 3;
    private const int LeastVotes = 4, MostVotes = PulseWindows.Target;

    // 13 samples between beats would be 288 bpm.
    private const int Refractory = 13, LongestRise = 36, LatestDiastole = 36, Edge = 20;

    // A window scales whatever it holds to full height, so a ripple between slow beats can look like one. Its neighbours show it up.
    private const double LeastSteepness = 0.12;

    private readonly int[] onsets = votes.Tally(PulsePoint.O), upslopes = votes.Tally(PulsePoint.W), peaks = votes.Tally(PulsePoint.S), diastoles =
        votes.Tally(PulsePoint.Z);

    public List<Beat> Find()
    {
        var found = Upslopes();
        List<Beat> beats = [];
        for (var index = 0; index < found.Count; index++)
        {
            var (previous, next) = (index > 0 ? found[index - 1].Sample : -1, index + 1 < found.Count ? found[index + 1].Sample : waveform.Length);
            var beat = Describe(found[index], previous, next);

            // A beat that the start or the end of the recording cuts is no fault of the measurement.
            if (beat.Reliable
                || (beat.Sample >= (beat.O is null ? LongestRise : Edge) && waveform.Length - beat.Sample > (beat.S is null ? LongestRise : Edge)))
            {
                beats.Add(beat);
            }
        }

        return beats;
    }

    /// <summary>The sample from <paramref name="from"/> to <paramref name="to"/> with the most votes, and those that it owns.</summary>
    private static Point Strongest(int[] tally, int from, int to)
    {
        (from, to) = (Math.Max(from, 0), Math.Min(to, tally.Length - 1));
        var (best, count) = (from, 0);
        for (var at = from; at <= to; at++)
        {
            best = tally[at] > tally[best] ? at : best;
        }

        for (var at = Math.Max(from, best - Spread); at <= Math.Min(to, best + Spread); at++)
        {
            count += tally[at];
        }

        return new Point(best, Math.Min(count, MostVotes));
    }

    /// <summary>The time of a point, refined between samples by a parabola where the signal turns there.</summary>
    private static double? Seconds(Point point, float[] signal)
    {
        if (point.Votes == 0)
        {
            return null;
        }

        var (at, shift) = (point.Sample, 0d);
        if (at > 0 && at < signal.Length - 1)
        {
            shift = 0.5 * (signal[at - 1] - signal[at + 1]) / (signal[at - 1] - (2d * signal[at]) + signal[at + 1]);
        }

        return (at + (Math.Abs(shift) <= 1 ? shift : 0)) / Waveform.RateHz;
    }

    private List<Point> Upslopes()
    {
        List<Point> found = [];
        for (var at = 1; at < upslopes.Length - 1; at++)
        {
            if (upslopes[at] == 0 || Strongest(upslopes, at - Spread, at + Spread) is not { Votes: >= LeastVotes } point || point.Sample != at
                || waveform.Slopes[at] <= 0)
            {
                continue;
            }

            if (found.Count == 0 || at - found[^1].Sample >= Refractory)
            {
                found.Add(point);
            }
            else if (point.Votes > found[^1].Votes)
            {
                found[^1] = point;
            }
        }

        return [.. found.Where(
            (point, index) => waveform.Slopes[point.Sample] >= LeastSteepness * Math.Min(Steepness(index - 3, index), Steepness(index + 1, index + 4)))];

        double Steepness(int from, int to) =>
            found[Math.Max(from, 0)..Math.Min(to, found.Count)] is { Count: > 0 } near ? near.Max(point => waveform.Slopes[point.Sample]) : Typical();

        double Typical() => Median.Of([.. found.Select(point => (double)waveform.Slopes[point.Sample])]);
    }

    private Beat Describe(Point w, int previous, int next)
    {
        var o = Strongest(onsets, Math.Max(w.Sample - LongestRise, previous + 1), w.Sample - 1);
        var s = Strongest(peaks, w.Sample + 1, Math.Min(w.Sample + LongestRise, next - 1));

        // A ripple in the last quarter of the interval belongs to the next onset, not to a diastolic wave.
        var z = Strongest(
            diastoles,
            (s.Votes > 0 ? s.Sample : w.Sample) + 2,
            Math.Min(w.Sample + LatestDiastole, next - (next < waveform.Length ? (next - w.Sample) / 4 : 1)));
        var (from, to) = (o.Votes > 0 ? o.Sample : w.Sample, s.Votes > 0 ? s.Sample : w.Sample);

        // Missing samples are an error that the networks cannot see, since the gap was bridged.
        var errors = gaps.Any(gap => gap.From * Waveform.RateHz <= to && gap.To * Waveform.RateHz >= from) ? 2 * MostVotes : votes.Errors(w.Sample, from, to);
        return new Beat(
            Seconds(o, waveform.Values),
            Seconds(w, waveform.Slopes).GetValueOrDefault(),
            Seconds(s, waveform.Values),
            z.Votes >= LeastVotes ? Seconds(z, waveform.Slopes) : null,
            s.Votes + o.Votes + w.Votes + (2 * MostVotes) - errors);
    }

    private readonly record struct Point(int Sample, int Votes);
}
