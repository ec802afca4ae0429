using System.Globalization;
using Raspro.Cli.Output;
using Raspro.Research.Alerts;

namespace Raspro.Cli.Alerts;

/// <summary>Prints the home figures.</summary>
internal static class HomeReport
{
    private static readonly string[] TextHeader =
    [
        "Texts to a physician per day", "Days", "Physician", "All", "Opened", "Raised", "Reminders", "All-clear", "Sensor and silence",
        "Rounds", "Other",
    ];

    private static readonly string[] AlertHeader =
        ["Per day, never answered", "Plan", "Texted at once", "Vitals alerts", "Critical alerts", "Texts to the patient"];

    private static readonly string[] DangerHeader = ["Danger (algorithm-made labels)", "Within minutes", "Told in time", "Episodes"];

    public static void WriteJsonLines(HomeEvaluation home)
    {
        foreach (var each in home.Burdens)
        {
            Results.WriteJsonLine(new
            {
                Type = "home",
                each.Group,
                each.Preset,
                each.Acknowledges,
                each.Days,
                All = each.TextsPerDay,
                Opened = each.PerDay(Burden.Opened),
                Raised = each.PerDay(Burden.Raised),
                Reminders = each.PerDay(Burden.Reminder),
                AllClear = each.PerDay(Burden.AllClear),
                SensorAndSilence = each.PerDay(Burden.Device),
                Rounds = each.PerDay(Burden.Round),
                Other = each.PerDay(Burden.OtherText),
                TextedAtOnce = each.PerDay(Burden.TextAtOnce),
                VitalsAlerts = each.PerDay(Burden.VitalsAlert),
                CriticalAlerts = each.PerDay(Burden.CriticalAlert),
                PatientTexts = each.PerDay(Burden.PatientText),
            });
        }

        foreach (var each in home.Dangers)
        {
            Results.WriteJsonLine(new { Type = "danger", each.Danger, each.Synthetic, each.DeadlineMinutes, each.Episodes, each.Told });
        }
    }

    public static void WriteTables(HomeEvaluation home)
    {
        Results.WriteTable(TextHeader, home.Burdens.Select(TextCells));
        Console.WriteLine();
        Results.WriteTable(AlertHeader, home.Burdens.Where(each => !each.Acknowledges).Select(AlertCells));
        Console.WriteLine();
        Results.WriteTable(DangerHeader, home.Dangers.Select(DangerCells));
    }

    private static string[] TextCells(HomeBurden each) =>
    [
        each.Group, Whole(each.Days), each.Acknowledges ? "acknowledges" : "never answers", Rate(each.TextsPerDay),
        .. Rates(each, Burden.Opened, Burden.Raised, Burden.Reminder, Burden.AllClear, Burden.Device, Burden.Round, Burden.OtherText),
    ];

    private static string[] AlertCells(HomeBurden each) =>
        [each.Group, each.Preset, .. Rates(each, Burden.TextAtOnce, Burden.VitalsAlert, Burden.CriticalAlert, Burden.PatientText)];

    private static string[] DangerCells(DangerTally each) =>
        [each.Danger, Whole(each.DeadlineMinutes), Whole(each.Told), Whole(each.Episodes)];

    private static IEnumerable<string> Rates(HomeBurden burden, params Burden[] kinds) => kinds.Select(burden.PerDay).Select(Rate);

    private static string Rate(double perDay) => perDay.ToString("0.000", CultureInfo.InvariantCulture);

    private static string Whole(double count) => count.ToString("0", CultureInfo.InvariantCulture);
}
