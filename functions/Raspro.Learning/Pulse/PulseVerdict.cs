namespace Raspro.Learning.Pulse;

/// <summary>Whether to measure again, by the three criteria of Shin et al. (2022), with the evidence. Rates are beats a minute.</summary>
/// <param name="Reliable">No criterion asks for a new measurement.</param>
/// <param name="Hr">From the waveform: the best estimate, even when unreliable.</param>
/// <param name="ReliableShare">Of the beats, 0 to 1.</param>
/// <param name="OximeterHr">As the oximeter reported it.</param>
/// <param name="CuffHr">As the pressure cuff reported it.</param>
/// <param name="Reasons">Codes from <see cref="PulseReasons"/>; empty when reliable.</param>
public sealed record PulseVerdict(bool Reliable, double? Hr, double ReliableShare, double? OximeterHr, double? CuffHr, IReadOnlyList<string> Reasons)
{
    /// <summary>A difference of this much, or more, asks for a new measurement.</summary>
    public const double Disagreement = 10;

    /// <summary>A device's rate that is not a positive number, such as the 0 sent for "no signal", is no rate and is not compared.</summary>
    public static PulseVerdict Of(PulseAnalysis analysis, double? oximeterHr, double? cuffHr)
    {
        // Rounded before comparing, and the share downward, so that the stored evidence agrees with the verdict.
        var (hr, oximeter, cuff) = (Rate(analysis.Hr), Rate(oximeterHr), Rate(cuffHr));
        List<string> reasons = [.. analysis.Reasons];
        if (Disagrees(oximeter))
        {
            reasons.Add(PulseReasons.OximeterDisagrees);
        }

        if (Disagrees(cuff))
        {
            reasons.Add(PulseReasons.CuffDisagrees);
        }

        return new PulseVerdict(reasons.Count == 0, hr, Math.Floor((analysis.ReliableShare * 1000) + 1e-9) / 1000, oximeter, cuff, reasons);

        bool Disagrees(double? other) => hr - other is { } difference && Math.Abs(difference) >= Disagreement - 1e-9;

        static double? Rate(double? rate) => rate is > 0 and < double.PositiveInfinity ? Math.Round(rate.Value, 1) : null;
    }

    /// <summary>The main reason as a clause in everyday words, such as "your hand moved": GSM-7, 60 characters at most. Empty when reliable.</summary>
    public string ForPatient() => Reliable ? "" : Reasons.FirstOrDefault(reason => reason != PulseReasons.UnreliableBeats) switch
    {
        PulseReasons.Motion => "your hand moved",
        PulseReasons.Clipped => "the sensor was pressed too hard or in bright light",
        PulseReasons.Dropout => "the sensor lost contact with your finger",
        PulseReasons.Flat or PulseReasons.NoPulse => "the sensor could not pick up your pulse",
        PulseReasons.PulseDeficit => "your pulse was too uneven to count",
        PulseReasons.TooShort => "the measurement was too short",
        PulseReasons.BadRate or PulseReasons.TooLong or PulseReasons.NotNumeric => "the device sent a faulty recording",
        PulseReasons.OximeterDisagrees => "the sensor was unsure of your pulse",
        PulseReasons.CuffDisagrees => "the cuff and the finger sensor disagreed",
        _ => "the signal was unclear",
    };

    /// <summary>Every reason with its figures, such as "62% of beats reliable, motion". GSM-7; empty when reliable.</summary>
    public string ForPhysician() => string.Join(", ", Reasons.Select(reason => reason switch
    {
        PulseReasons.UnreliableBeats => FormattableString.Invariant($"{Math.Floor((ReliableShare * 100) + 1e-9):0}% of beats reliable"),
        PulseReasons.OximeterDisagrees => FormattableString.Invariant($"waveform HR {Hr:0} vs oximeter {OximeterHr:0}"),
        PulseReasons.CuffDisagrees => FormattableString.Invariant($"waveform HR {Hr:0} vs cuff {CuffHr:0}"),
        PulseReasons.Clipped => "signal clipped",
        PulseReasons.Dropout => "signal dropped out",
        PulseReasons.Flat => "flat waveform",
        PulseReasons.NoPulse => "no pulse found in waveform",
        PulseReasons.Noise => "waveform looks like noise",
        PulseReasons.PulseDeficit => "irregular uneven pulse, true HR may be higher",
        PulseReasons.TooShort => "waveform too short",
        PulseReasons.TooLong => "waveform too long",
        PulseReasons.NotNumeric => "waveform not numeric",
        PulseReasons.BadRate => "sampling rate not 25-1000 Hz",
        _ => reason,
    }));
}
