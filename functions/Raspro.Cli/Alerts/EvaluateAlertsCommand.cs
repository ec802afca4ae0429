using System.CommandLine;
using System.Globalization;
using Raspro.Cli.Analysis;
using Raspro.Cli.Models;
using Raspro.Cli.Output;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Research.Alerts;

namespace Raspro.Cli.Alerts;

internal static class EvaluateAlertsCommand
{
    private static readonly string[] RuleHeader = ["Data set", "Rule", "Alerts/day", "Caught", "Episodes", "Minutes to alert (median, p90)", "Open"];
    private static readonly string[] TextHeader =
        ["Texts per patient-day", "Physician", "All", "Opened", "Raised", "Reminders", "All-clear", "Sensor and silence"];

    public static Command Create()
    {
        var (folder, format) = (Training.DataArgument(), Results.FormatOption());
        var plan = new Option<string>("--plan") { Description = "A further plan to measure beside the presets.", HelpName = "FILE|PRESET" };
        var command =
            new Command("alerts", "Alerts per monitored day, episodes caught and time to alert, beside plain threshold alarms.") { folder, plan, format };
        command.SetAction(parsed =>
        {
            var sets = AlertEvaluation.Run(parsed.GetRequiredValue(folder), parsed.GetValue(plan) is { } name ? ($"plan {name}", PlanFile.Load(name)) : null);
            var rules = sets.SelectMany(set => set.Tallies.Select(tally => new RuleLine(
                "alerts", set.DataSet, tally.Rule, tally.MonitoredDays, tally.AlertsPerDay, tally.Episodes, tally.Caught, tally.MinutesToAlert(0.5),
                tally.MinutesToAlert(0.9), tally.OpenShare))).ToList();
            var texts = sets.Where(set => set.DataSet == AlertEvaluation.Hypotension)
                .SelectMany(
                    set =>
                        from preset in (string[])[AlertEvaluation.Hypotension, Presets.Default]
                        from acknowledges in (bool[])[true, false]
                        select CountTexts(set.Courses, preset, acknowledges))
                .ToList();
            var data = parsed.GetRequiredValue(folder);
            var home = HomeEvaluation.HasData(data) ? HomeEvaluation.Run(data) : null;
            if (parsed.GetValue(format) == "jsonl")
            {
                rules.ForEach(Results.WriteJsonLine);
                texts.ForEach(Results.WriteJsonLine);
                if (home is not null)
                {
                    HomeReport.WriteJsonLines(home);
                }

                return;
            }

            if (rules.Count > 0)
            {
                Results.WriteTable(RuleHeader, rules.Select(line => line.Cells()));
            }

            if (texts.Count > 0)
            {
                Console.WriteLine();
                Results.WriteTable(TextHeader, texts.Select(line => line.Cells()));
            }

            if (home is not null)
            {
                Console.WriteLine();
                HomeReport.WriteTables(home);
            }
        });
        return command;
    }

    // A patient-day is 24 hours of a recording, with or without signal, since sensor alerts come without.
    private static TextLine CountTexts(List<Course> courses, string preset, bool acknowledges)
    {
        var plan = Presets.Get(preset);
        var days = courses.Sum(course => (course.TimesMs[^1] - course.TimesMs[0]) / 86_400_000.0);
        List<(AlertKind? Kind, string? Reason)> texts = [];
        var playback = new Playback { Acknowledges = acknowledges, OnText = Count };
        courses.ForEach(course => course.Play(new RecordingAnalyzer(plan, _ => { }, _ => { }, null, playback), plan));

        void Count(OutboxText text, AlertKind? kind, string? reason)
        {
            if (text.Recipient != Recipients.Patient)
            {
                texts.Add((kind, reason));
            }
        }

        double Vitals(params string?[] reasons) => texts.Count(text => text.Kind == AlertKind.Vitals && reasons.Contains(text.Reason)) / days;
        return new TextLine(
            "texts", preset, acknowledges, texts.Count / days, Vitals([null]), Vitals("worse"), Vitals("reminder", "still open", "no newer reading"), Vitals("all-clear"),
            texts.Count(text => text.Kind != AlertKind.Vitals) / days);
    }

    private static string Show(double? value, string format = "0.00") => value?.ToString(format, CultureInfo.InvariantCulture) ?? "-";

    private sealed record RuleLine(
        string Type, string DataSet, string Rule, double MonitoredDays, double AlertsPerDay, int Episodes, int Caught, double? MedianMinutesToAlert,
        double? P90MinutesToAlert, double OpenShare)
    {
        public string[] Cells() =>
        [
            DataSet, Rule, Show(AlertsPerDay), Show(Episodes == 0 ? null : (double)Caught / Episodes, "0.0%"), Show(Episodes, "0"),
            $"{Show(MedianMinutesToAlert, "0.#")}, {Show(P90MinutesToAlert, "0.#")}", Show(OpenShare, "0.0%"),
        ];
    }

    private sealed record TextLine(
        string Type, string Preset, bool Acknowledges, double All, double Opened, double Raised, double Reminders, double AllClear, double SensorAndSilence)
    {
        public string[] Cells() =>
            [$"preset {Preset}", Acknowledges ? "acknowledges" : "never answers", Show(All), Show(Opened), Show(Raised), Show(Reminders), Show(AllClear),
                Show(SensorAndSilence)];
    }
}
