using System.Globalization;

namespace Raspro.Web.Portal.Shell;

/// <summary>A day on the patient's own calendar, which may have 23 or 25 hours.</summary>
public sealed record LocalDay(DateOnly Date, TimeZoneInfo Zone)
{
    public DateTimeOffset From => Midnight(Date);

    public DateTimeOffset To => Midnight(Date.AddDays(1));

    /// <summary>The day that the address names; or else that of <paramref name="usualMs"/>; or else today.</summary>
    internal static LocalDay Asked(Visit visit, TimeZoneInfo zone, long? usualMs = null) => new(
        DateOnly.TryParseExact(visit.Query("day"), "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            && day.Year is > 1970 and < 9000
            ? day
            : Words.DayOf(usualMs is { } known ? DateTimeOffset.FromUnixTimeMilliseconds(known) : visit.Now, zone),
        zone);

    private DateTimeOffset Midnight(DateOnly day) => new(day, TimeOnly.MinValue, Zone.GetUtcOffset(day.ToDateTime(TimeOnly.MinValue)));
}
