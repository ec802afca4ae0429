namespace Raspro.Clinical.Alerts;

internal static class Times
{
    /// <summary>The earliest of some times in milliseconds, where null is never.</summary>
    public static long? Earliest(params ReadOnlySpan<long?> times)
    {
        long? earliest = null;
        foreach (var time in times)
        {
            earliest = earliest is null || time < earliest ? time : earliest;
        }

        return earliest;
    }
}
