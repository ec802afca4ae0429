namespace Raspro.Households.Running;

/// <summary>The instants at which timers run: every ten seconds from a household's start.</summary>
public static class Grid
{
    public static readonly TimeSpan Spacing = FromSeconds(10);

    /// <summary>The first instant that is strictly later than <paramref name="time"/>.</summary>
    public static DateTimeOffset After(DateTimeOffset start, DateTimeOffset time) =>
        start.AddTicks((((time - start).Ticks / Spacing.Ticks) + 1) * Spacing.Ticks);
}
