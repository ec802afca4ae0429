using System.CommandLine;
using System.Globalization;
using Raspro.Cli.Models;
using Raspro.Cli.Output;
using Raspro.Research.Pulse;

namespace Raspro.Cli.Pulse;

internal static class PulseCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Root.Add(PpgCommand.Create());
        tree.Train.Add(Training.Command("ppg", "Train the six networks that judge a pulse waveform.", PulseTraining.Train));
        tree.Evaluate.Add(Evaluate());
    }

    private static Command Evaluate()
    {
        var development = new Option<bool>("--development")
        {
            Description = "Score the people that the model was trained and tuned on instead. For tuning, never for publishing.",
        };
        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var command = new Command("ppg", "Measure heart rate, verdicts and points on people that the pulse model has not seen.") { data, development, format };
        command.SetAction(parsed =>
        {
            var figures = PulseEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(development));
            Console.Error.WriteLine(figures.Count == 0 ? "The folder has nobody to score."
                : parsed.GetValue(development) ? "These people were used in training or tuning, so the figures flatter the model."
                : "Scored only people that the model was neither trained nor tuned on.");
            if (parsed.GetValue(format) == "jsonl")
            {
                figures.ToList().ForEach(figure =>
                    Results.WriteJsonLine(
                        new { Type = "ppg-figure", figure.DataSet, figure.Measure, figure.Value, figure.Cases, figure.People, figure.AtLeast, figure.AtMost }));
            }
            else
            {
                Results.WriteTable(["Set", "People", "Cases", "Measure", "Value", "Target"], figures.Select(Row));
            }
        });
        return command;
    }

    private static string[] Row(PulseFigure figure)
    {
        var target = figure.AtLeast ?? figure.AtMost;
        var outcome = figure.Value >= figure.AtLeast || figure.Value <= figure.AtMost ? "met" : "missed";
        return
        [
            figure.DataSet, Text(figure.People), Text(figure.Cases), figure.Measure, Text(figure.Value), target is null ? "" : $"{Text(target)}, {outcome}",
        ];

        static string Text(double? value) => value?.ToString("0.###", CultureInfo.InvariantCulture) ?? "-";
    }
}
