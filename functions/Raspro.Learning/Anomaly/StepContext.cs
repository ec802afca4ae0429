namespace Raspro.Learning.Anomaly;

/// <summary>What a window's vitals are read against. The default knows nothing.</summary>
/// <param name="StepsPerMinute">Null where no steps were reported.</param>
/// <param name="Exertion">The fading mean of <see cref="Activity"/>, since a pulse stays up for hours after hard exercise.</param>
/// <param name="Hour">The time of day in the patient's zone, from 0 to 24.</param>
public readonly record struct StepContext(float? StepsPerMinute, float Exertion, float? Hour)
{
    /// <summary>The numbers that <see cref="Write"/> gives the network.</summary>
    internal const int Features = 5;

    // Steps a minute. More than a run's is a source that reported a long interval at once.
    private const float BriskWalk = 100, Run = 180;

    /// <summary>In steps a minute: at this pace a window says half as much about the resting pulse as a still one.</summary>
    private const float Stroll = 25;

    private const double ExertionFadeHours = 2;

    /// <summary>0 at rest and 1 at a brisk walk. It is a square root because the first few steps raise a pulse the most.</summary>
    internal float Activity => MathF.Sqrt(Math.Min(StepsPerMinute ?? 0, Run) / BriskWalk);

    /// <summary>1 for a still window, falling toward 0 with movement.</summary>
    internal float Stillness => 1 / (1 + ((StepsPerMinute ?? 0) / Stroll));

    /// <summary>The exertion at the end of this window, from that of a window which ended <paramref name="gap"/> earlier.</summary>
    internal float ExertionAfter(float earlier, TimeSpan gap, TimeSpan windowLength)
    {
        var kept = earlier * Math.Exp(-gap.TotalHours / ExertionFadeHours);
        var added = Activity * (1 - Math.Exp(-windowLength.TotalHours / ExertionFadeHours));
        return (float)(kept + added);
    }

    internal void Write(Span<float> features)
    {
        var (sine, cosine) = Hour is { } hour ? MathF.SinCos(MathF.Tau * hour / 24) : (0, 0);
        features[0] = StepsPerMinute is null ? 0 : 1;

        // Scaled to vary about as much as the deviations do.
        features[1] = 3 * Activity;
        features[2] = 6 * Exertion;
        features[3] = sine;
        features[4] = cosine;
    }
}
