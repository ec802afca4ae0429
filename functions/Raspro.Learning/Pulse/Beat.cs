namespace Raspro.Learning.Pulse;

/// <summary>One beat. Times are seconds from the first sample; a point that got no vote is null.</summary>
/// <param name="O">The onset.</param>
/// <param name="W">The steepest rise, which is the beat's own time.</param>
/// <param name="S">The systolic peak.</param>
/// <param name="Z">The greatest slope before the diastolic peak.</param>
/// <param name="Score">The recognition score, 0 to 100: S + O + W + (20 − ES) + (20 − EE), in votes.</param>
public sealed record Beat(double? O, double W, double? S, double? Z, int Score)
{
    public const int ReliableScore = 80;

    public bool Reliable => Score >= ReliableScore;

    internal int Sample => (int)Math.Round(W * Waveform.RateHz);
}

/// <summary>A part of a waveform, in seconds from its first sample.</summary>
public readonly record struct Stretch(double From, double To);
