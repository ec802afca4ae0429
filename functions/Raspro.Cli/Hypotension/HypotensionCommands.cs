using System.CommandLine;
using Raspro.Cli.Models;
using Raspro.Cli.Output;
using Raspro.Research.Anomaly;
using Raspro.Research.Hypotension;
using static System.FormattableString;

namespace Raspro.Cli.Hypotension;

internal static class HypotensionCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Predict.Add(PredictCommand.Create());
        tree.Train.Add(Training.Command("ahe", "Train the hypotension forecast.", ForecastTraining.Train));
        tree.Evaluate.Add(EvaluateForecast());
        tree.Evaluate.Add(PaperCommand.Create());
    }

    private static Command EvaluateForecast()
    {
        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var shipped = new Option<bool>("--shipped") { Description = "Score the shipped model instead of training in folds. Only for patients that it was not trained on." };
        var command = new Command("ahe", "Measure the hypotension forecast by person: at T0, in every window and as live alerts.") { data, shipped, Training.Seed, format };
        command.SetAction(parsed =>
        {
            var figures = ForecastEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(shipped), parsed.GetValue(Training.Seed), Console.Error.WriteLine);
            if (parsed.GetValue(format) == "jsonl")
            {
                figures.ForEach(row => Results.WriteJsonLine(new { Type = "ahe", row.Protocol, row.Case, row.People, row.Measure, row.Value, row.Target }));
            }
            else
            {
                Results.WriteTable(["Protocol", "Case", "People", "Measure", "Value", "Target"], figures.Select(Cells));
            }
        });
        return command;
    }

    private static string[] Cells(Figure row) =>
    [
        row.Protocol, row.Case, Invariant($"{row.People}"), row.Measure,
        row.Value is null ? "too few cases" : Invariant($"{row.Value:0.###}"),
        row.Target is null || row.Value is null ? "" : Invariant($"{row.Target}, {(row.Value >= row.Target ? "met" : "missed")}"),
    ];
}
