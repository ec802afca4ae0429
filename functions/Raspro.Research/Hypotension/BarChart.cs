using System.Xml.Linq;

namespace Raspro.Research.Hypotension;

/// <summary>Grouped bars of F1, from 0 to 1, as SVG.</summary>
/// <param name="Title">Above the chart.</param>
/// <param name="Axis">What the groups are.</param>
/// <param name="Groups">Their labels.</param>
/// <param name="Series">At most five, each with a value for every group.</param>
/// <param name="Marks">Values to compare with, drawn as dashed lines.</param>
internal sealed record BarChart(string Title, string Axis, int[] Groups, (string Name, double[] Values)[] Series, params (string Name, double Value)[] Marks)
{
    private const double Width = 880, Height = 360, Left = 56, Right = 770, Top = 78, Bottom = 306;
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    // From Okabe and Ito's palette, which colour-blind readers can tell apart.
    private static readonly string[] Colours = ["#555555", "#0072b2", "#56b4e9", "#d55e00", "#e69f00"];

    // Keeps a value readable where a line passes behind it.
    private static readonly (string, object)[] Halo = [("stroke", "white"), ("stroke-width", 3), ("paint-order", "stroke")];

    public string ToSvg() => Element(
        "svg",
        [("viewBox", FormattableString.Invariant($"0 0 {Width} {Height}")), ("role", "img"), ("font-family", "sans-serif"), ("font-size", 13)],
        new XElement(Svg + "title", Title),
        Box(0, 0, Width, Height, "white"),
        Element("text", [("x", Left), ("y", 24), ("font-size", 16), ("font-weight", "bold")], Title),
        Series.Select((series, at) => new[] { Box(Left + (at * 156), 38, 12, 12, Colours[at]), Text(Left + 17 + (at * 156), 49, series.Name, "start") }),
        Enumerable.Range(0, 6)
            .Select(
                tick => new[] { Rule(tick / 5d, "#dddddd", "none"), Text(Left - 8, Y(tick / 5d) + 4, FormattableString.Invariant($"{tick / 5d:0.0}"), "end") }),
        Text(14, Y(0.5) + 4, "F1", "middle"),
        Marks.Select(mark => new[] { Rule(mark.Value, "black", "5 4"), Text(Right + 6, Y(mark.Value) + 4, mark.Name, "start") }),
        Enumerable.Range(0, Groups.Length).Select(Group),
        Text((Left + Right) / 2, Bottom + 42, Axis, "middle")) + "\n";

    private static double Y(double value) => Bottom - (value * (Bottom - Top));

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(
            Svg + name,
            attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value is double number ? Math.Round(number, 1) : attribute.Value)),
            content);

    private static XElement Box(double x, double y, double width, double height, string fill) =>
        Element("rect", [("x", x), ("y", y), ("width", width), ("height", height), ("fill", fill)]);

    private static XElement Text(double x, double y, string text, string anchor) => Element("text", [("x", x), ("y", y), ("text-anchor", anchor)], text);

    private static XElement Rule(double value, string colour, string dashes) =>
        Element("line", [("x1", Left), ("x2", Right), ("y1", Y(value)), ("y2", Y(value)), ("stroke", colour), ("stroke-dasharray", dashes)]);

    private IEnumerable<XElement> Group(int group)
    {
        var span = (Right - Left) / Groups.Length;
        var bar = span / (Series.Length + 0.7);
        yield return Text(Left + ((group + 0.5) * span), Bottom + 20, FormattableString.Invariant($"{Groups[group]}"), "middle");
        foreach (var (at, series) in Series.Index())
        {
            var (x, value) = (Left + (group * span) + ((at + 0.35) * bar), series.Values[group]);
            yield return Box(x, Y(value), bar - 1, Bottom - Y(value), Colours[at]);
            yield return Element(
                "text",
                [("x", x + (bar / 2)), ("y", Y(value) - 4), ("text-anchor", "middle"), ("font-size", 10), .. Halo],
                FormattableString.Invariant($"{value:#.00}"));
        }
    }
}
