using Raspro.Clinical.Motifs;

namespace Raspro.Learning.Anomaly;

/// <summary>
/// The long memory: a fading mean of how far the pulse has run above the patient's routine. A fever adds about ten beats for days,
/// which no single window can tell from climbing the stairs. The constants were chosen on four healthy wearers.
/// </summary>
internal static class LastingRise
{
    // In /min. The limit is lower once passed, so that a rise which hovers near it is one alert.
    private const float Limit = 4, LimitOnceRaised = 2;

    private const double FadeHours = 12;

    /// <summary>The mean starts from this many hours of usual pulse, so that a short wear after a long gap cannot carry it.</summary>
    private const double UsualHours = 3;

    /// <summary>A window stands for the time since the one before, up to this. Checks twice a day thus never reach the limit.</summary>
    private const double MostHoursPerWindow = 0.5;

    /// <summary>The usual pulse drifts with fitness and season, and the level follows it over about this many still hours.</summary>
    private const double LevelHours = 100;

    /// <summary>In /min. The level follows a rise no further, or a slow decline would never be told.</summary>
    private const float HighestLevel = 5;

    /// <summary>In /min.</summary>
    public static double Of(PulseTrend trend) => trend.Excess / (trend.Hours + UsualHours);

    /// <summary>Over 1 for as long as the rise is anomalous, and 0 for a pulse that is lower than expected.</summary>
    public static double ShareOfLimit(PulseTrend trend) => Math.Max(0, Of(trend)) / (trend.Raised ? LimitOnceRaised : Limit);

    /// <summary>The trend after one more window.</summary>
    /// <param name="before">Null at the first window of a routine.</param>
    /// <param name="model">The checksum of the model that expected the pulse.</param>
    /// <param name="gap">From the end of the window before to the end of this one.</param>
    /// <param name="overExpected">In /min; NaN for a window with no pulse.</param>
    /// <param name="stillness">The window's weight, from 0 to 1. A pulse is harder to foresee in movement.</param>
    public static PulseTrend Advance(PulseTrend? before, uint model, TimeSpan gap, float overExpected, float stillness)
    {
        before ??= new PulseTrend(model, 0, 0, 0, Raised: false);

        // A refit has learned the level. The recent excess stays, so that a refit does not hide an illness that has begun.
        var level = before.Model == model ? before.Level : 0;
        var hasPulse = float.IsFinite(overExpected);
        var hours = hasPulse ? stillness * Math.Min(gap.TotalHours, MostHoursPerWindow) : 0;
        var excess = hasPulse ? hours * Math.Clamp(overExpected - level, -PulseRoutine.FurthestOff, PulseRoutine.FurthestOff) : 0;
        var kept = Math.Exp(-gap.TotalHours / FadeHours);
        var after = new PulseTrend(
            model,
            Level: (float)Math.Min(HighestLevel, level + (excess / LevelHours)),
            Excess: (float)((kept * before.Excess) + excess),
            Hours: (float)((kept * before.Hours) + hours),
            before.Raised);
        return after with { Raised = ShareOfLimit(after) > 1 };
    }
}
