namespace Raspro.Households.Checking;

/// <summary>One source's readings of one sensor, in true order.</summary>
internal sealed class Track
{
    /// <param name="closings">The times of CLOSE replies, after each of which durations count afresh.</param>
    public Track(IEnumerable<Sample> samples, IReadOnlyList<DateTimeOffset> closings)
    {
        Samples = [.. samples.OrderBy(sample => sample.TakenAt)];
        var nextArrival = DateTimeOffset.MaxValue;
        for (var i = Samples.Count - 1; i >= 0; i--)
        {
            var sample = Samples[i];
            sample.WasOvertaken = nextArrival < sample.ArrivedAt;
            sample.MayBeResent = MayBeResent(i);
            sample.IsSpot = sample.IsTyped || (GapBefore(i) > Tolerances.StreamGap && GapBefore(i + 1) > Tolerances.StreamGap);
            sample.IsLate = sample.WasOvertaken || SeemsOld(sample);
            sample.Continues = !sample.IsSpot && !sample.MayBeResent && IsAtUsualPace(i) && !MayBeResent(i - 1)
                && !IsInterrupted(Samples[i - 1], sample, closings);
            nextArrival = sample.WasOvertaken ? nextArrival : sample.ArrivedAt;
        }
    }

    public List<Sample> Samples { get; }

    public Sensor Sensor => Samples[0].Sensor;

    /// <summary>Null for typed values.</summary>
    public string? Device => Samples[0].Device;

    /// <summary>Each unbroken run of samples that meet a condition for long enough, and each spot reading that meets it.</summary>
    /// <param name="duration">How long a stream must meet it, from the first such reading to the last.</param>
    /// <param name="allowStrays">Also finds runs with strays in them, once they have lasted twice as long.</param>
    public IEnumerable<Spell> Spells(Func<Sample, bool> condition, Func<Sample, TimeSpan> duration, bool allowStrays = false)
    {
        var i = 0;
        while (i < Samples.Count)
        {
            if (!condition(Samples[i]))
            {
                i++;
                continue;
            }

            var end = EndOfRun(i, condition, allowStrays);
            if (FirstSpell(i, end, condition, duration(Samples[i])) is { } spell)
            {
                yield return spell;
            }

            i = end;
        }
    }

    private static bool SeemsOld(Sample sample) =>
        sample.ArrivedAt - sample.TakenAt >= Tolerances.LateAfter
        || sample.ArrivedAt - sample.SeemsTakenAt >= Tolerances.LateAfter
        || sample.TakenAt - sample.Reading.ClockUpsetAt <= Tolerances.LateAfter;

    private static bool IsInterrupted(Sample before, Sample sample, IReadOnlyList<DateTimeOffset> closings)
    {
        for (var i = 0; i < closings.Count; i++)
        {
            if (closings[i] >= before.TakenAt && closings[i] < sample.TakenAt)
            {
                return true;
            }
        }

        var rulesChanged = !ReferenceEquals(before.Plan, sample.Plan) && !before.Plan.JudgesAlike(sample.Plan, sample.Sensor);
        return rulesChanged || sample.ArrivedAt < before.ArrivedAt || sample.Reading.ClockUpsetAt != before.Reading.ClockUpsetAt;
    }

    // Every reading with its time has had its value.
    private bool MayBeResent(int index)
    {
        var sample = Samples[index];
        var first = index;
        while (first > 0 && sample.Reading.StampedAt is not null && Samples[first - 1].Reading.StampedAt == sample.Reading.StampedAt)
        {
            first--;
            if (Samples[first].Value != sample.Value)
            {
                return false;
            }
        }

        return first < index;
    }

    private TimeSpan GapBefore(int index) =>
        index == 0 || index == Samples.Count ? MaxValue : Samples[index].TakenAt - Samples[index - 1].TakenAt;

    private bool IsAtUsualPace(int index)
    {
        var gap = GapBefore(index);
        if (gap > Tolerances.StreamGap)
        {
            return false;
        }

        for (var earlier = Math.Max(1, index - Tolerances.GapsForPace); earlier < index; earlier++)
        {
            if (gap.Ticks > GapBefore(earlier).Ticks * Tolerances.HoleFactor)
            {
                return false;
            }
        }

        return true;
    }

    // The index after a run's last sample. A stray is one sample that fails the condition, after one that met it.
    private int EndOfRun(int first, Func<Sample, bool> condition, bool allowStrays)
    {
        var end = first + 1;
        while (end < Samples.Count && Samples[end].Continues && (condition(Samples[end]) || (allowStrays && condition(Samples[end - 1]))))
        {
            end++;
        }

        return end;
    }

    private Spell? FirstSpell(int first, int end, Func<Sample, bool> condition, TimeSpan duration)
    {
        var strays = 0;
        var strayTime = Zero;
        var afterLastStray = first;
        for (var i = first; i < end; i++)
        {
            if (!condition(Samples[i]))
            {
                strays++;
                strayTime += GapBefore(i);
                afterLastStray = i + 1;
            }
            else if (Samples[i].IsSpot || Samples[i].TakenAt - Samples[afterLastStray].TakenAt >= duration)
            {
                return new Spell(this, afterLastStray, i, condition);
            }
            else if (Samples[i].TakenAt - Samples[first].TakenAt >= duration * 2 && AreFew(i))
            {
                return new Spell(this, first, i, condition);
            }
        }

        return null;

        // By number and by time, which differ where the pace changes.
        bool AreFew(int last) =>
            strays <= (last - first + 1) * Tolerances.StrayShare
            && strayTime <= (Samples[last].TakenAt - Samples[first].TakenAt + GapBefore(last)) * Tolerances.StrayShare;
    }
}
