namespace Raspro.Learning.Pulse;

/// <summary>Why a measurement cannot be trusted. The codes are stored and printed, so they never change.</summary>
public static class PulseReasons
{
    /// <summary>Input that is no usable waveform.</summary>
    public const string BadRate = "bad-rate", TooShort = "too-short", TooLong = "too-long", NotNumeric = "not-numeric", Flat = "flat", NoPulse =
        "no-pulse", Noise = "noise";

    /// <summary>The three criteria of Shin et al.</summary>
    public const string UnreliableBeats = "unreliable-beats", OximeterDisagrees = "oximeter-disagrees", CuffDisagrees = "cuff-disagrees";

    /// <summary>The beats are clean, but so irregular and uneven that others are likely to have given no pulse.</summary>
    public const string PulseDeficit = "pulse-deficit";

    /// <summary>The likeliest cause, which follows <see cref="UnreliableBeats"/>.</summary>
    public const string Motion = "motion", Clipped = "clipped", Dropout = "dropout";
}
