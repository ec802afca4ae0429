using static Raspro.Research.Hypotension.PaperExperiments;

namespace Raspro.Research.Hypotension;

/// <summary>Our counterparts of the RASPRO paper's figures 4 to 8.</summary>
public static class PaperCharts
{
    private const string Length = "Minutes of pressure before T0";

    // What answering "episode" for everyone scores when half have one.
    private static readonly (string, double) Guess = ("Always yes", 2d / 3);

    /// <summary>SVG documents by file name.</summary>
    public static Dictionary<string, string> Draw(List<PaperResult> results)
    {
        var raw = Values(Classification, "OTS")[0];
        return new()
        {
            ["classification.svg"] = new BarChart(
                "Classifying the hour after T0", "Breadth B, mmHg", Breadths,
                [
                    ("OTS", Array.ConvertAll(Breadths, _ => raw)),
                    ("QTS", Values(Classification, "QTS")),
                    .. Windows.Select(window => ($"MTS, W = {window}", Values(Classification, "MTS", keep: result => result.Window == window))),
                ],
                ("Paper's OTS", 0.76), ("Paper's MTS", 0.76 * 1.12)).ToSvg(),
            ["expanding-breadths.svg"] = new BarChart(
                "Expanding window: raw against quantized series", Length, Offsets,
                [
                    ("OTS", Values(Expanding, "OTS")),
                    .. Breadths.Select(breadth => ($"QTS, B = {breadth}", Values(Expanding, "QTS", keep: result => result.Breadth == breadth))),
                ],
                Guess).ToSvg(),
            ["expanding-windows.svg"] = new BarChart(
                "Expanding window: quantized against motif series, at B = 15", Length, Offsets,
                [
                    ("QTS", Values(Expanding, "QTS", keep: result => result.Breadth == 15)),
                    .. Windows.Select(
                        window => ($"MTS, W = {window}", Values(Expanding, "MTS", keep: result => result.Breadth == 15 && result.Window == window))),
                ],
                Guess).ToSvg(),
            ["expanding.svg"] = Chosen(Expanding, "Expanding window", Length),
            ["moving.svg"] = Chosen(Moving, "Moving window of 30 minutes", "Minutes before T0 at which the window starts"),
        };

        double[] Values(string experiment, string series, string choice = Fixed, Func<PaperResult, bool>? keep = null) =>
            [.. results.Where(result => result.Experiment == experiment && result.Series == series && result.Choice == choice && keep?.Invoke(result) != false)
                .Select(result => result.F1)];

        string Chosen(string experiment, string title, string axis) => new BarChart(
            $"{title}: breadth and window chosen in folds and in hindsight", axis, Offsets,
            [
                ("OTS", Values(experiment, "OTS")),
                .. from series in (string[])["QTS", "MTS"]
                    from choice in (string[])[InFolds, InHindsight]
                    select ($"{series}, {choice}", Values(experiment, series, choice)),
            ],
            Guess).ToSvg();
    }
}
