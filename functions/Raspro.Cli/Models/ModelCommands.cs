using System.CommandLine;
using Raspro.Cli.Output;
using Raspro.Research.Anomaly;

namespace Raspro.Cli.Models;

internal static class ModelCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Train.Add(Training.AllCommand(tree.Train));
        tree.Train.Add(Training.Command("autoencoder", "Train the population model behind the anomaly score.", AutoencoderTraining.Train));
        tree.Evaluate.Add(EvaluateAnomaly());
        ApneaCommands.AddTo(tree);
        PressureCommands.AddTo(tree);
    }

    private static Command EvaluateAnomaly()
    {
        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var everyone = new Option<bool>("--everyone")
        {
            Description = "Score all with the shipped model. Only for people that it was not trained on.",
        };
        var command = new Command("anomaly", "Measure the anomaly score: at home, in deterioration and exertion, and its false alerts.")
        {
            data,
            everyone,
            format,
        };
        command.SetAction(parsed =>
            Figures.Write(
                "anomaly", AnomalyEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(everyone), Console.Error.WriteLine), parsed.GetValue(format)));
        return command;
    }
}
