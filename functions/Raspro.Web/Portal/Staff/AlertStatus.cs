using Raspro.Clinical.Alerts;
using Raspro.Web.Portal.Shell;

namespace Raspro.Web.Portal.Staff;

/// <summary>Who has an alert, in a few words.</summary>
internal static class AlertStatus
{
    public static string Of(AlertState state, string who, bool unreached) => state switch
    {
        AlertState.Open => unreached ? "Nobody reached" : "Not acknowledged",
        AlertState.Acknowledged => $"Acknowledged by {who}",
        AlertState.Snoozed => $"Snoozed by {who}",
        _ => who == "" ? "Cleared" : $"Closed by {who}",
    };

    public static string Of(Alert alert, Dictionary<string, string> names, TimeZoneInfo zone) =>
        Of(alert.State, Words.Who(alert.ClosedAt is null ? alert.AnsweredBy : alert.ClosedBy, names), alert.Unreached)
        + (alert.ClosedAt is { } closed ? $", {Words.Time(closed, zone)}" : alert.Snooze is { } snooze ? $" until {Words.Time(snooze.Until, zone)}" : "");
}
