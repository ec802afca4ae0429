using System.Globalization;
using Raspro.Research.Validation;

namespace Raspro.Cli.Output;

/// <summary>Prints an evaluation's figures beside their targets.</summary>
internal static class Figures
{
    public static void Write(string type, IReadOnlyList<Figure> figures, string? format)
    {
        if (format == "table")
        {
            Results.WriteTable(["Protocol", "Case", "People", "Measure", "Value", "Target"], figures.Select(Cells));
            return;
        }

        foreach (var figure in figures)
        {
            Results.WriteJsonLine(new { Type = type, figure.Protocol, figure.Case, figure.People, figure.Measure, figure.Value, figure.Target });
        }
    }

    private static string[] Cells(Figure figure) =>
        [figure.Protocol, figure.Case, Number(figure.People), figure.Measure, Number(figure.Value), Verdict(figure)];

    private static string Number(double? value) => value?.ToString("0.###", CultureInfo.InvariantCulture) ?? "too few cases";

    private static string Verdict(Figure figure) =>
        figure is { Target: { } target, Value: { } value } ? $"{Number(target)}, {(value >= target ? "met" : "missed")}" : "";
}
