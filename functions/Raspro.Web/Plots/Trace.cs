namespace Raspro.Web.Plots;

/// <summary>A series reduced to the least and greatest value of each column, and broken where its readings stop.</summary>
internal sealed class Trace
{
    /// <summary>Readings further apart than this are spot checks, and nothing is known of the time between them.</summary>
    private const long LongestJoinMs = 30 * 60_000;

    /// <summary>A pause this many times the usual interval is a gap.</summary>
    private const int GapFactor = 3;

    private readonly Pen line = new();
    private readonly Pen dots = new();

    /// <param name="points">In time order.</param>
    /// <param name="time">The plot's time.</param>
    /// <param name="columns">The plot's units across.</param>
    /// <param name="values">The plot's scale.</param>
    public Trace(IReadOnlyList<(long TimeMs, double Value)> points, TimeAxis time, int columns, ValueAxis values)
    {
        var joinMs = JoinWithin(points, time.SpanMs / columns);
        List<(int X, int Y)> stretch = [];
        for (int start = 0, end; start < points.Count; start = end)
        {
            var column = time.Column(points[start].TimeMs, columns);
            var (least, most) = (start, start);
            for (end = start; end < points.Count && time.Column(points[end].TimeMs, columns) == column; end++)
            {
                least = points[end].Value < points[least].Value ? end : least;
                most = points[end].Value > points[most].Value ? end : most;
            }

            stretch.Add((column, values.Y(points[Math.Min(least, most)].Value)));
            stretch.Add((column, values.Y(points[Math.Max(least, most)].Value)));
            if (end == points.Count || points[end].TimeMs - points[end - 1].TimeMs > joinMs)
            {
                Flush(stretch);
            }
        }
    }

    public void Draw(Canvas canvas, string colour) => canvas
        .Stroke(line, colour, 1.4, $"stroke-linejoin=\"round\" {Canvas.FixedPen}")
        .Stroke(dots, colour, 5, $"stroke-linecap=\"round\" {Canvas.FixedPen}");

    private static long JoinWithin(IReadOnlyList<(long TimeMs, double Value)> points, long columnMs)
    {
        var intervals = points.Zip(points.Skip(1), (before, after) => after.TimeMs - before.TimeMs).Where(interval => interval > 0).Order().ToArray();
        var usual = intervals.Length == 0 ? 0 : intervals[(intervals.Length - 1) / 2];
        return Math.Max(columnMs, usual > LongestJoinMs ? 0 : usual * GapFactor);
    }

    /// <summary>A stretch of one or two columns is too short to see as a line.</summary>
    private void Flush(List<(int X, int Y)> stretch)
    {
        if (stretch[^1].X - stretch[0].X < 2)
        {
            foreach (var (x, y) in stretch.Distinct())
            {
                dots.Dot(x, y);
            }
        }
        else
        {
            line.Move(stretch[0].X, stretch[0].Y);
            foreach (var (x, y) in stretch.Distinct().Skip(1))
            {
                line.Line(x, y);
            }
        }

        stretch.Clear();
    }
}
