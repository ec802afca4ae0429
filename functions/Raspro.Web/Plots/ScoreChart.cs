using System.Globalization;
using Raspro.Clinical.Motifs;

namespace Raspro.Web.Plots;

/// <summary>
/// What the models said of each window. The anomaly score is drawn as a multiple of its threshold, which changes with the model,
/// on a logarithmic scale. The hypotension forecast has a panel of its own when there is one.
/// </summary>
public static class ScoreChart
{
    private const string Name = "Model results";
    private const int PanelHeight = 130;
    private const int MostColumns = 300;
    private const int FewestColumns = 30;
    private const int MostBytes = 6_800;

    /// <summary>Powers of ten. Lesser and greater multiples are drawn at these.</summary>
    private const double Floor = -2;
    private const double Ceiling = 4;

    public static string Draw(IReadOnlyList<Window> windows, TimeZoneInfo zone)
    {
        Window[] ordered = [.. windows.OrderBy(window => window.Start)];
        Window[] scored = [.. ordered.Where(window => window.Anomaly is { Threshold: > 0, Score: >= 0 })];
        Window[] forecast = [.. ordered.Where(window => window.Forecast is { Probability: >= 0 })];
        if (scored.Length + forecast.Length == 0)
        {
            return Canvas.Empty(Name, "No model results in this period.");
        }

        var time = TimeAxis.Over(windows, zone);
        for (var columns = MostColumns; ; columns = columns * 3 / 4)
        {
            var canvas = new Canvas();
            List<string> panels = [];
            if (scored.Length > 0)
            {
                panels.Add(DrawAnomaly(canvas, scored, time, columns));
            }

            if (forecast.Length > 0)
            {
                panels.Add(DrawForecast(canvas, forecast, time, columns, panels.Count * PanelHeight));
            }

            var bottom = (panels.Count * PanelHeight) - 10;
            time.Draw(canvas, bottom);
            var svg = canvas.Finish($"{Name} {time.Description}. {string.Join(" ", panels)}", bottom + TimeAxis.Height + 2);
            if (svg.Length <= MostBytes || columns <= FewestColumns)
            {
                return svg;
            }
        }
    }

    /// <returns>The panel in words.</returns>
    private static string DrawAnomaly(Canvas canvas, Window[] windows, TimeAxis time, int columns)
    {
        static double Multiple(Window window) => window.Anomaly!.Score / window.Anomaly.Threshold;
        var points = Array.ConvertAll(windows, window => (Middle(window), Value: Math.Clamp(Math.Log10(Multiple(window)), Floor, Ceiling)));
        var values =
            new ValueAxis(Math.Min(-1, points.Min(point => point.Value)) - 0.15, Math.Max(0.4, points.Max(point => point.Value)) + 0.15, 24, PanelHeight - 10);
        var peak = windows.Max(Multiple).ToString("0.0#", CultureInfo.InvariantCulture);
        var limit = values.Y(0);
        canvas.Heading(14, "Anomaly score ÷ threshold").Text(100, 14, $"peak {peak}×", "text-anchor=\"end\"").BeginPlot(columns, values.Bottom)
            .Fill(new Pen().Box(0, values.Top, columns, limit - values.Top), Palette.Band(1))
            .Stroke(new Pen().Across(0, limit, columns), Palette.Muted, 1, $"stroke-dasharray=\"5 4\" {Canvas.FixedPen}");
        new Trace(points, time, columns, values).Draw(canvas, Palette.Accent);
        canvas.EndPlot().Text(Canvas.Right + 1, ((values.Top + limit) / 2) + 4, "high").Text(Canvas.Right + 1, ((values.Bottom + limit) / 2) + 4, "usual");
        values.Draw(canvas, [(0, "1×"), (1, "10×"), (-1, "0.1×"), (2, "100×"), (-2, ".01×"), (3, "1k×")]);
        return $"The anomaly score peaked at {peak} times its threshold.";
    }

    /// <summary>The probability is calibrated for even odds, so a percentage would overstate the risk.</summary>
    /// <returns>The panel in words.</returns>
    private static string DrawForecast(Canvas canvas, Window[] windows, TimeAxis time, int columns, int top)
    {
        var values = new ValueAxis(0, 1, top + 30, top + PanelHeight - 10);
        var predicted = windows.Where(window => window.Forecast!.Predicted)
            .GroupBy(window => time.Column(Middle(window), columns) / 4)
            .Select(group => group.MaxBy(window => window.Forecast!.Probability)!)
            .Aggregate(new Pen(), (pen, window) => pen.Dot(time.Column(Middle(window), columns), values.Y(window.Forecast!.Probability)));
        canvas.Heading(top + 16, "Hypotension forecast score").BeginPlot(columns, values.Bottom)
            .Stroke(new Pen().Across(0, values.Y(1), columns).Across(0, values.Y(0.5), columns), Palette.Line, 1);
        new Trace(Array.ConvertAll(windows, window => (Middle(window), window.Forecast!.Probability)), time, columns, values).Draw(canvas, Palette.Accent);
        canvas.Stroke(predicted, Palette.Limit, 5, $"stroke-linecap=\"square\" {Canvas.FixedPen}").EndPlot();
        if (!predicted.IsEmpty)
        {
            canvas.Text(100, top + 16, "■ predicted", $"text-anchor=\"end\" fill=\"{Palette.Limit}\"");
        }

        values.Draw(canvas, [(0, "0"), (0.5, "0.5"), (1, "1")]);
        var peak = windows.Max(window => window.Forecast!.Probability);
        return FormattableString.Invariant(
            $"The hypotension forecast score peaked at {peak:0.00}, and {(predicted.IsEmpty ? "no" : "an")} episode was predicted.");
    }

    private static long Middle(Window window) => (window.Start + ((window.End - window.Start) / 2)).ToUnixTimeMilliseconds();
}
