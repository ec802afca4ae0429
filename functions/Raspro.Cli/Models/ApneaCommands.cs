using Raspro.Research.Apnea;

namespace Raspro.Cli.Models;

internal static class ApneaCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Train.Add(Training.Command("apnea", "Train the LSTM that finds sleep apnea in beat intervals.", ApneaTraining.Train));
        tree.Predict.Add(ApneaPrediction.Command());
    }
}
