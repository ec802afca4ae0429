namespace Raspro.Learning.Pulse;

/// <summary>Where a waveform cannot be trusted: around unreliable beats, and wherever beats should be but none was found.</summary>
internal sealed class Doubt
{
    // In usual intervals. An early beat too weak to reach the finger leaves a clean pause of two, which is rhythm and not noise.
    private const double Pause = 1.6, LongestCleanPause = 2.7;

    private readonly List<Stretch> stretches = [];
    private readonly double seconds;

    /// <param name="beats">At least one, in order.</param>
    /// <param name="votes">For the errors in a pause.</param>
    /// <param name="interval">The usual time between beats, in seconds.</param>
    /// <param name="seconds">The length of the waveform.</param>
    public Doubt(IReadOnlyList<Beat> beats, PulseVotes votes, double interval, double seconds)
    {
        this.seconds = seconds;
        for (var index = 0; index <= beats.Count; index++)
        {
            // The ends count as beats half an interval outside the waveform.
            var from = index > 0 ? beats[index - 1].W : -interval / 2;
            var to = index < beats.Count ? beats[index].W : seconds + (interval / 2);
            var intervals = (to - from) / interval;
            var inside = index > 0 && index < beats.Count;
            if (intervals > LongestCleanPause || (intervals > Pause && inside && HasError(votes, from, to)))
            {
                HiddenBeats += (int)Math.Round(intervals) - 1;
                Add(from + (interval / 2), to - (interval / 4));
            }

            if (index < beats.Count && !beats[index].Reliable)
            {
                Add(to - (interval / 4), Math.Min(to + (interval * 3 / 4), beats.ElementAtOrDefault(index + 1)?.O ?? seconds));
            }
        }
    }

    public int HiddenBeats { get; }

    public IReadOnlyList<Stretch> Stretches => stretches;

    private static bool HasError(PulseVotes votes, double from, double to)
    {
        var middle = (int)((from + to) / 2 * Waveform.RateHz);
        return votes.Errors(middle, middle, middle) > PulseWindows.Target;
    }

    private void Add(double from, double to)
    {
        (from, to) = (Math.Max(from, 0), Math.Min(to, seconds));
        if (stretches.Count > 0 && from - stretches[^1].To < 0.3)
        {
            stretches[^1] = stretches[^1] with { To = Math.Max(to, stretches[^1].To) };
        }
        else if (to > from)
        {
            stretches.Add(new Stretch(from, to));
        }
    }
}
