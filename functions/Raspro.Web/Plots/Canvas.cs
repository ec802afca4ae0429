using System.Globalization;
using System.Net;
using System.Text;
using Raspro.Clinical.Plans;

namespace Raspro.Web.Plots;

/// <summary>
/// An SVG that fills its container's width and has a fixed height, so a page must not set its height.
/// It has no view box: text is placed across by percent and keeps its size on any screen, and only the plots stretch.
/// </summary>
internal sealed class Canvas
{
    /// <summary>Where time plots begin and end, in percent of the width. Shared, so that stacked charts line up.</summary>
    public const int Left = 10;
    public const int Right = 89;

    /// <summary>For paths whose pen must not stretch with the plot.</summary>
    public const string FixedPen = "vector-effect=\"non-scaling-stroke\"";

    private readonly StringBuilder body = new();

    public static string Empty(string name, string message) => new Canvas().Text(0, 24, message, "font-size=\"13\"").Finish($"{name}: {message}", 40);

    /// <summary>A sensor's label, cut to fit. Windows may hold sensors that the plan has since dropped.</summary>
    public static string Label(CarePlan plan, string sensor, int most = 24) => Shorten(plan.FindSensor(sensor)?.Label ?? sensor, most);

    public static string Shorten(string text, int most) =>
        text.Length <= most ? text : text[..(char.IsHighSurrogate(text[most - 2]) ? most - 2 : most - 1)] + "…";

    public static string Number(double value) =>
        (value + 0.0).ToString(Math.Abs(value) switch { >= 1e6 => "0.#e0", >= 10 => "0.#", >= 1 => "0.##", _ => "0.###" }, CultureInfo.InvariantCulture);

    /// <summary>Appends markup as it is. Users' text goes through <see cref="Text"/>.</summary>
    public Canvas Add(FormattableString markup)
    {
        body.Append(markup.ToString(CultureInfo.InvariantCulture));
        return this;
    }

    public Canvas Text(double percent, int y, string text, string attributes = "") =>
        Add($"<text x=\"{percent:0.#}%\" y=\"{y}\"{Spaced(attributes)}>{Escape(text)}</text>");

    public Canvas Heading(int y, string text) => Text(0, y, text, $"fill=\"{Palette.Text}\" font-size=\"13\" font-weight=\"600\"");

    /// <summary>A line of coloured signs, each with its meaning.</summary>
    public Canvas Legend(int y, IEnumerable<(string Sign, string Colour, string Meaning)> entries)
    {
        Add($"<text x=\"{Left}%\" y=\"{y}\">");
        var space = 0;
        foreach (var (sign, colour, meaning) in entries)
        {
            Add($"<tspan dx=\"{space}\" fill=\"{colour}\">{sign}</tspan> {Escape(meaning)}");
            space = 10;
        }

        return Add($"</text>");
    }

    /// <summary>Opens a stretching plot that is <paramref name="columns"/> units across. Down, its units are the canvas's pixels.</summary>
    public Canvas BeginPlot(int columns, int bottom, int left = Left, int right = Right) =>
        Add($"<svg x=\"{left}%\" width=\"{right - left}%\" height=\"{bottom}\" viewBox=\"0 0 {columns} {bottom}\" ")
            .Add($"preserveAspectRatio=\"none\" overflow=\"visible\" fill=\"none\">");

    public Canvas EndPlot() => Add($"</svg>");

    public Canvas Stroke(Pen pen, string colour, double width, string attributes = "") =>
        pen.IsEmpty ? this : Add($"<path d=\"{pen}\" stroke=\"{colour}\" stroke-width=\"{width}\"{Spaced(attributes)}/>");

    public Canvas Fill(Pen pen, string colour) => pen.IsEmpty ? this : Add($"<path d=\"{pen}\" fill=\"{colour}\"/>");

    public string Finish(string name, int height) => string.Create(
        CultureInfo.InvariantCulture,
        $"<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{Escape(name)}\" width=\"100%\" height=\"{height}\" "
            + $"font-family=\"system-ui,sans-serif\" font-size=\"11\" fill=\"{Palette.Muted}\">{body}</svg>");

    private static string Spaced(string attributes) => attributes.Length == 0 ? "" : " " + attributes;

    /// <summary>XML has no way to write most control characters.</summary>
    private static string Escape(string text) => WebUtility.HtmlEncode(string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)));
}
