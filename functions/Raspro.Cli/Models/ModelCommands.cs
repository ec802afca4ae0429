using System.CommandLine;
using System.Globalization;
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

    public static void Write(string type, IReadOnlyList<Figure> figures, string? format)
    {
        if (format == "table")
        {
            Results.WriteTable(
                ["Protocol", "Case", "People", "Measure", "Value", "Target"],
                figures.Select(figure => (string[])[figure.Protocol, figure.Case, Number(figure.People), figure.Measure, Number(figure.Value), Verdict(figure)]));
            return;
        }

        foreach (var figure in figures)
        {
            Results.WriteJsonLine(new { Type = type, figure.Protocol, figure.Case, figure.People, figure.Measure, figure.Value, figure.Target });
        }
    }

    private static Command EvaluateAnomaly()
    {
        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var everyone = new Option<bool>("--everyone") { Description = "Also use even-numbered records. Only for patients that the model was not trained on." };
        var command = new Command("anomaly", "Measure the anomaly score: deterioration, synthetic exertion and false alerts.") { data, everyone, format };
        command.SetAction(parsed =>
            Write("anomaly", AnomalyEvaluation.Run(parsed.GetRequiredValue(data), parsed.GetValue(everyone), Console.Error.WriteLine), parsed.GetValue(format)));
        return command;
    }

    private static string Number(double? value) => value?.ToString("0.###", CultureInfo.InvariantCulture) ?? "too few cases";

    private static string Verdict(Figure figure) =>
        figure is { Target: { } target, Value: { } value } ? $"{Number(target)}, {(value >= target ? "met" : "missed")}" : "";
}
