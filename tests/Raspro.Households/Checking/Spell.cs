namespace Raspro.Households.Checking;

/// <summary>The samples of a track from the one that began a condition to the one by which it had lasted long enough.</summary>
internal sealed class Spell(Track track, int first, int last, Func<Sample, bool> condition)
{
    public Track Track => track;

    public Sample First => track.Samples[first];

    public Sample Last => track.Samples[last];

    public bool IsLate => track.Samples[first..(last + 1)].Exists(sample => sample.IsLate);

    /// <summary>How long the service has for its text, once it has the evidence.</summary>
    public TimeSpan Allowance => IsLate ? Tolerances.ForBacklog : Tolerances.Promptly;

    /// <summary>Whether the source's later readings, of those that have arrived by a time, could be taken for its end.</summary>
    public bool MayBeOver(DateTimeOffset by)
    {
        var failing = 0;
        foreach (var sample in track.Samples.Skip(last + 1).Where(sample => sample.ArrivedAt <= by))
        {
            failing = condition(sample) ? 0 : failing + 1;
            if (failing > 1 || (failing == 1 && !sample.Continues))
            {
                return true;
            }
        }

        // One failing reading in a stream is a stray, unless it is the newest.
        return failing > 0;
    }

    public override string ToString() => first == last ? Last.ToString() : $"{Last}, and since {Timeline.Clock(First.TakenAt)}";
}
