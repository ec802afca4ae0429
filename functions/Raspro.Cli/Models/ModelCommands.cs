using Raspro.Research.Anomaly;

namespace Raspro.Cli.Models;

internal static class ModelCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Train.Add(Training.AllCommand(tree.Train));
        tree.Train.Add(Training.Command("autoencoder", "Train the population model behind the anomaly score.", AutoencoderTraining.Train));
    }
}
