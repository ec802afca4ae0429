using System.CommandLine;
using Raspro.Cli.Models;
using Raspro.Cli.Output;
using Raspro.Research.Hypotension;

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
        var shipped = new Option<bool>("--shipped")
        {
            Description = "Score the shipped model instead of training in folds. Only for patients that it was not trained on.",
        };
        var command = new Command("ahe", "Measure the hypotension forecast by person: at T0, in every window and as live alerts.")
        {
            data,
            shipped,
            Training.Seed,
            format,
        };
        command.SetAction(parsed =>
        {
            var figures =
                ForecastEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(shipped), parsed.GetValue(Training.Seed), Console.Error.WriteLine);
            Figures.Write("ahe", figures, parsed.GetValue(format));
        });
        return command;
    }
}
