using System.Globalization;
using System.Text;
using Raspro.Learning.Pulse;

namespace Raspro.Web.Plots;

/// <summary>Draws traces in strips of ten seconds, like a paper recording. Points differ in shape as well as colour.</summary>
public sealed class PulseSvg
{
    private const int Width = 800, Margin = 16, LegendHeight = 34, HeadingHeight = 24, PlotHeight = 96, AxisHeight = 26;
    private const double StripSeconds = 10;
    private const string Ink = "#1f2933", Faint = "#52606d", Grid = "#e4e7eb", DoubtFill = "#fde8c8", DoubtEdge = "#b45309";

    // In the order of a trace's beat. Each outline is a path that starts at the point.
    private static readonly (string Name, string Colour, string Outline)[] Marks =
    [
        ("O onset", "#0072b2", "m-3 -3h6v6h-6z"),
        ("W steepest rise", "#007a5a", "m0 -4.5l4.5 4.5l-4.5 4.5l-4.5 -4.5z"),
        ("S systolic peak", "#c2410c", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0z"),
        ("Z diastolic slope", "#8e44ad", "m0 -4l4 7h-8z"),
    ];

    private readonly StringBuilder body = new();
    private int top = LegendHeight;

    private PulseSvg()
    {
    }

    /// <summary>
    /// An image that scales with its container. It has no style, script or id, so a page may hold many under a strict content
    /// security policy.
    /// </summary>
    public static string Draw(PulseTrace trace) => Draw([(0, trace)]);

    /// <summary>Several segments in one image, one below the other, each with the second at which it starts.</summary>
    public static string Draw(IReadOnlyList<(double StartSeconds, PulseTrace Trace)> segments)
    {
        var svg = new PulseSvg();
        svg.Legend();
        foreach (var (start, trace) in segments)
        {
            svg.Segment(start, trace);
        }

        var label = "Pulse waveform. " + (segments.Count == 1 ? Summary(segments[0].Trace)
            : FormattableString.Invariant(
                $"{segments.Count} segments, {segments.Count(segment => segment.Trace.Doubtful.Count > 0)} with doubtful stretches."));
        const string font = $"font-family=\"system-ui, sans-serif\" font-size=\"13\" fill=\"{Ink}\"";
        return string.Create(CultureInfo.InvariantCulture, $"""
            <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {svg.top}" width="100%" role="img" aria-label="{label}" {font}>
            <title>{label}</title>
            <rect width="{Width}" height="{svg.top}" fill="#fff"/>
            {svg.body}</svg>

            """);
    }

    private static string Summary(PulseTrace trace)
    {
        var rate = trace.Hr is { } hr ? FormattableString.Invariant($"Heart rate {hr:0} bpm") : "No heart rate";
        var doubt = trace.Doubtful.Sum(stretch => stretch.To - stretch.From);
        var reliable = trace.Beats.Count(beat => beat[^1] >= Beat.ReliableScore);
        return FormattableString.Invariant(
            $"{rate}; {reliable} of {trace.Beats.Count} beats found are reliable; {doubt:0.#} of {trace.Seconds:0.#} s doubtful.");
    }

    private void Legend()
    {
        var x = Margin + 5;
        foreach (var (name, colour, outline) in Marks)
        {
            Line($"""<path d="M{x} 16{outline}" fill="{colour}"/><text x="{x + 10}" y="20">{name}</text>""");
            x += 40 + (name.Length * 7);
        }

        Line(
            $"""<rect x="{x}" y="9" width="22" height="14" fill="{DoubtFill}"/><path d="M{x} 9h22" stroke="{DoubtEdge}" stroke-width="3"/>""",
            $"""<text x="{x + 28}" y="20">Doubtful</text>""");
    }

    private void Segment(double start, PulseTrace trace)
    {
        Line($"""<text x="{Margin}" y="{top + 14}" font-weight="600">{Summary(trace)}</text>""");
        top += HeadingHeight;

        // A last sliver does not get a strip of its own.
        var strips = trace.Levels.Length < 2 ? 1 : Math.Max(1, (int)Math.Ceiling((trace.Seconds - 0.1) / StripSeconds));
        var span = strips == 1 ? Math.Max(trace.Seconds, 1) : StripSeconds;
        for (var strip = 0; strip < strips; strip++, top += PlotHeight + AxisHeight)
        {
            Strip(start, trace, strip * span, span);
        }
    }

    private void Strip(double start, PulseTrace trace, double from, double span)
    {
        var to = Math.Min(from + span, trace.Seconds);
        foreach (var stretch in trace.Doubtful.Where(stretch => stretch.To > from && stretch.From < to))
        {
            var (left, right) = (X(Math.Max(stretch.From, from)), X(Math.Min(stretch.To, to)));
            Line(
                $"""<rect x="{left:0.#}" y="{top}" width="{right - left:0.#}" height="{PlotHeight}" fill="{DoubtFill}"/>""",
                $"""<path d="M{left:0.#} {top}H{right:0.#}" stroke="{DoubtEdge}" stroke-width="3"/>""");
        }

        for (var second = from; second <= to + 0.1; second += Math.Ceiling(span / 12))
        {
            Line(
                $"""<path d="M{X(second):0.#} {top}v{PlotHeight}" stroke="{Grid}"/>""",
                $"""<text x="{X(second):0.#}" y="{top + PlotHeight + 14}" font-size="11" text-anchor="middle" fill="{Faint}">{start + second:0.#} s</text>""");
        }

        if (trace.Levels.Length < 2)
        {
            Line($"""<text x="{Width / 2}" y="{top + (PlotHeight / 2)}" text-anchor="middle">No usable waveform</text>""");
            return;
        }

        var step = trace.Seconds / (trace.Levels.Length - 1);
        var times = Enumerable.Range((int)Math.Ceiling(from / step), (int)((to - from) / step) + 1).Select(sample => sample * step);
        Line($"""<polyline points="{string.Join(' ', times.Select(Place))}" fill="none" stroke="{Ink}" stroke-width="1.3" stroke-linejoin="round"/>""");
        foreach (var (index, (_, colour, outline)) in Marks.Index())
        {
            var points = trace.Beats.Select(beat => beat[index] / 1000d).Where(time => time >= from && time < to);
            Line($"""<path d="{string.Concat(points.Select(time => $"M{Place(time)}{outline}"))}" fill="{colour}"/>""");
        }

        double X(double time) => Margin + ((time - from) / span * (Width - (2 * Margin)));

        string Place(double time)
        {
            var at = Math.Min((int)(time / step), trace.Levels.Length - 2);
            var level = double.Lerp(trace.Levels[at], trace.Levels[at + 1], Math.Min(1, (time / step) - at));
            return FormattableString.Invariant($"{X(time):0.#},{top + PlotHeight - 6 - (level / 255 * (PlotHeight - 14)):0.#}");
        }
    }

    private void Line(params FormattableString[] markup) => body.AppendJoin("", markup.Select(FormattableString.Invariant)).Append('\n');
}
