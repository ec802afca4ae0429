namespace Raspro.Learning.Pulse;

/// <summary>What one waveform holds: its beats, its doubtful stretches and its heart rate. <see cref="PulseVerdict"/> judges it.</summary>
public sealed record PulseAnalysis
{
    public const double LowestRateHz = 25, HighestRateHz = 1000;

    /// <summary>A waveform shorter than <see cref="ShortestSeconds"/> still gets its points, down to 1.2 s, but is never reliable.</summary>
    public const double ShortestSeconds = 5, LongestSeconds = 600;

    /// <summary>The paper's first criterion.</summary>
    public const double LeastReliableShare = 0.9;

    private const double OneWindowSeconds = 1.2;

    // Below this skewness of the slope, both polarities are read and the better one is kept.
    private const double ClearlyUpright = 0.2;

    // Slow noise can pass for beats, one window at a time. A true pulse either rises faster than it falls or repeats itself this well.
    private const double LeastRepetition = 0.6;

    // A correlation times the root of the seconds. White noise and random walks stayed below 0.8.
    private const double BeyondChance = 1.1;

    public double Seconds { get; init; }

    /// <summary>Beats a minute: the best estimate, even from an unreliable waveform. Null when there is none.</summary>
    public double? Hr { get; init; }

    /// <summary>Reliable beats over all beats, counting those that a stretch without a pulse must have hidden.</summary>
    public double ReliableShare { get; init; }

    public IReadOnlyList<Beat> Beats { get; init; } = [];

    public IReadOnlyList<Stretch> Doubtful { get; init; } = [];

    /// <summary>What is wrong with the waveform itself, from <see cref="PulseReasons"/>. Empty when it can be trusted.</summary>
    public IReadOnlyList<string> Reasons { get; init; } = [];

    /// <summary>The samples fell with each beat, as raw light does, and were turned over.</summary>
    public bool Inverted { get; init; }

    /// <summary>Upright. Null when the input was refused.</summary>
    public Waveform? Waveform { get; init; }

    /// <summary>Bad input gives an analysis with a reason and no heart rate, never an exception.</summary>
    /// <param name="samples">In any unit and either polarity. One that is not finite is missing.</param>
    /// <param name="rateHz">Samples a second.</param>
    /// <param name="vote">Runs the six networks.</param>
    public static PulseAnalysis Of(ReadOnlySpan<double> samples, double rateHz, Func<PulseWindows, PulseVotes> vote)
    {
        if (rateHz is not (>= LowestRateHz and <= HighestRateHz))
        {
            return Refused(PulseReasons.BadRate, 0);
        }

        var seconds = samples.Length / rateHz;
        if (seconds is < OneWindowSeconds or > LongestSeconds)
        {
            return Refused(seconds > LongestSeconds ? PulseReasons.TooLong : PulseReasons.TooShort, seconds);
        }

        var raw = new RawSignal(samples, rateHz);
        if (raw.Numbers < samples.Length / 4 || raw.IsFlat)
        {
            return Refused(raw.Numbers < samples.Length / 4 ? PulseReasons.NotNumeric : PulseReasons.Flat, seconds);
        }

        var waveform = Waveform.Of(raw.Samples, new Resampler(rateHz));
        var uprightness = waveform.Uprightness();
        var likelier = Read(uprightness < 0);
        return Math.Abs(uprightness) < ClearlyUpright && Read(uprightness >= 0) is var other && Support(other) > 1.1 * Support(likelier) ? other : likelier;

        PulseAnalysis Read(bool inverted)
        {
            var upright = inverted ? waveform.Inverted() : waveform;
            return Of(upright, vote(new PulseWindows(upright)), raw, seconds) with { Inverted = inverted };
        }

        static double Support(PulseAnalysis analysis) => analysis.Beats.Sum(beat => Math.Max(0, beat.Score - 50));
    }

    private static PulseAnalysis Refused(string reason, double seconds) =>
        new() { Seconds = seconds, Reasons = [reason], Doubtful = seconds > 0 ? [new Stretch(0, seconds)] : [] };

    private static PulseAnalysis Of(Waveform waveform, PulseVotes votes, RawSignal raw, double seconds)
    {
        var beats = new BeatFinder(waveform, votes, raw.Gaps).Find();
        var series = new BeatSeries(beats, waveform);
        var brief = seconds < ShortestSeconds;
        if ((brief ? series.Hr : BestRate(waveform, beats, series, seconds)) is not { } hr)
        {
            return Refused(brief ? PulseReasons.TooShort : PulseReasons.NoPulse, seconds) with { Waveform = waveform, Beats = beats };
        }

        var doubt = new Doubt(beats, votes, 60 / hr, seconds);
        var share = beats.Count(beat => beat.Reliable) / (double)(beats.Count + doubt.HiddenBeats);
        if (!brief && share >= LeastReliableShare && waveform.Uprightness() < ClearlyUpright && Periodicity.Of(waveform).Correlation < LeastRepetition)
        {
            return Refused(PulseReasons.Noise, seconds) with { Waveform = waveform, Beats = beats };
        }

        return new PulseAnalysis
        {
            Seconds = seconds,
            Hr = hr,
            ReliableShare = share,
            Beats = beats,
            Doubtful = doubt.Stretches,
            Waveform = waveform,
            Reasons = brief ? [PulseReasons.TooShort]
                : share < LeastReliableShare ? [PulseReasons.UnreliableBeats, raw.CauseOf(doubt.Stretches)]
                : series.Chaotic ? [PulseReasons.PulseDeficit]
                : [],
        };
    }

    /// <summary>
    /// From the reliable beats where they fill half the time. Otherwise a clear periodicity is the better guide, and with neither there is no rate.
    /// </summary>
    private static double? BestRate(Waveform waveform, List<Beat> beats, BeatSeries series, double seconds)
    {
        var filled = series.Intervals * 60 / series.Hr / seconds;
        if (filled >= 0.5 || beats.Count == 0)
        {
            return series.Hr;
        }

        // Hum and tremor are periodic too, but the networks find no beats in them.
        var repeat = Periodicity.Of(waveform);
        return repeat.Correlation * Math.Sqrt(seconds) >= BeyondChance && beats.Count >= 0.25 * seconds * repeat.Hr / 60 ? repeat.Hr
            : series.Intervals >= 3 || filled >= 0.35 ? series.Hr
            : null;
    }
}
