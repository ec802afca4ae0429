namespace Raspro.Clinical.Plans;

/// <summary>The same hours of every day on the patient's clock. <c>From</c> is included and <c>Until</c> is not; they may span midnight.</summary>
public sealed record DailyHours(TimeOnly From, TimeOnly Until)
{
    /// <summary>Whether a time is within them, and when that next changes. Times are Unix milliseconds.</summary>
    public (bool IsWithin, long ChangesMs) At(long timeMs, TimeZoneInfo zone)
    {
        var local = TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(timeMs), zone);
        var clock = TimeOnly.FromDateTime(local.DateTime);
        var isWithin = clock.IsBetween(From, Until);
        var wait = (isWithin ? Until : From) - clock;

        // Daylight saving may begin or end on the way. An hour that it skips is passed as soon as the clock has jumped.
        var shifted = wait - (zone.GetUtcOffset(local + wait) - local.Offset);
        var isShiftRight = shifted > TimeSpan.Zero && zone.GetUtcOffset(local + shifted) == zone.GetUtcOffset(local + wait);
        return (isWithin, timeMs + (long)Math.Ceiling((isShiftRight ? shifted : wait).TotalMilliseconds));
    }

    /// <summary>A time itself, or if it is within these hours their end.</summary>
    public long Outside(long timeMs, TimeZoneInfo zone) => At(timeMs, zone) is (true, var endMs) ? endMs : timeMs;
}
