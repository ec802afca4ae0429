using System.CommandLine;
using Raspro.Cli.Output;
using Raspro.Research.Apnea;

namespace Raspro.Cli.Models;

internal static class ApneaCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Train.Add(Training.Command("apnea", "Train the LSTM that finds sleep apnea in beat intervals.", ApneaTraining.Train));
        tree.Predict.Add(ApneaPrediction.Command());

        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var shipped = new Option<bool>("--shipped")
        {
            Description = "Score the shipped model instead of training one for each fold. Only for nights that it was not trained on.",
        };
        var evaluate = new Command("apnea", "Measure apnea detection minute by minute, by person.") { data, shipped, format };
        evaluate.SetAction(parsed =>
            Figures.Write(
                "apnea", ApneaEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(shipped), Console.Error.WriteLine), parsed.GetValue(format)));
        tree.Evaluate.Add(evaluate);
    }
}
