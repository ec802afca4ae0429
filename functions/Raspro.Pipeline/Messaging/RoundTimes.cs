using Raspro.Clinical.Alerts.Telling;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Messaging;

/// <summary>When a physician's daily round is due, on their own clock.</summary>
internal static class RoundTimes
{
    // After an outage a round is still sent this much later. Past that it would come at an hour that nobody chose.
    private static readonly TimeSpan LatestAfter = TimeSpan.FromHours(4);

    /// <summary>The date of the round whose hour has lately come. Null when none has.</summary>
    public static DateOnly? DueDate(Physician physician, DateTimeOffset now)
    {
        var local = TimeZoneInfo.ConvertTime(now, physician.Zone()).DateTime;
        var since = TimeOnly.FromDateTime(local) - (physician.RoundAt ?? RoundLine.UsualTime);
        return since < LatestAfter ? DateOnly.FromDateTime(local - since) : null;
    }

    /// <summary>The timer of the first round after now.</summary>
    public static TimerMessage Next(Physician physician, DateTimeOffset now)
    {
        var zone = physician.Zone();
        for (var date = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(now, zone).DateTime); ; date = date.AddDays(1))
        {
            // An hour that summer time skips has the offset from before the change, and so comes an hour later on the clock.
            var local = date.ToDateTime(physician.RoundAt ?? RoundLine.UsualTime);
            var offset = zone.GetUtcOffset(zone.IsInvalidTime(local) ? local.AddDays(-1) : local);
            var at = new DateTimeOffset(local, offset).ToUniversalTime();
            if (at > now)
            {
                return new TimerMessage(TimerKind.Round, physician.Id, "", at);
            }
        }
    }
}
