using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Web.Plots;

/// <summary>One sensor's readings over its severity bands and critical limits.</summary>
public static class ValueChart
{
    private const int Top = 28;
    private const int Bottom = 176;
    private const int MostColumns = 360;
    private const int FewestColumns = 30;
    private const int MostBytes = 6_800;

    /// <summary>Unreliable readings are reduced to one column in this many.</summary>
    private const int DoubtStride = 6;

    /// <summary>
    /// Readings may be in any order. Those of other sensors, and those before <paramref name="from"/> or after <paramref name="to"/>, are left out.
    /// </summary>
    public static string Draw(string sensorKey, IReadOnlyList<Reading> readings, CarePlan plan, TimeZoneInfo zone, DateTimeOffset from, DateTimeOffset to)
    {
        var (fromMs, toMs) = (from.ToUnixTimeMilliseconds(), to.ToUnixTimeMilliseconds());
        var label = Canvas.Label(plan, sensorKey);
        var shown = readings
            .Where(
                reading =>
                    reading.TimeMs >= fromMs && reading.TimeMs <= toMs && double.IsFinite(reading.Value)
                        && sensorKey.Equals(reading.Sensor, StringComparison.OrdinalIgnoreCase))
            .OrderBy(reading => reading.TimeMs)
            .ToLookup(reading => reading.Flags.HasFlag(ReadingFlags.Unreliable), reading => (reading.TimeMs, reading.Value));
        if (shown.Count == 0)
        {
            return Canvas.Empty(label, $"No {label} readings in this period.");
        }

        var definition = plan.FindSensor(sensorKey);
        var sensor = plan.Sensors.GetValueOrDefault(sensorKey);
        var series = new Series(
            definition?.Unit is { Length: > 0 } unit ? $"{label} ({Canvas.Shorten(unit, 12)})" : label, sensor, [.. shown[false]], [.. shown[true]]);
        var values = Scale([.. shown.SelectMany(group => group).Select(point => point.Value)], sensor, definition);
        var time = new TimeAxis(fromMs, toMs, zone);
        for (var columns = MostColumns; ; columns = columns * 3 / 4)
        {
            var svg = Draw(series, time, values, columns);
            if (svg.Length <= MostBytes || columns <= FewestColumns)
            {
                return svg;
            }
        }
    }

    private static string Draw(Series series, TimeAxis time, ValueAxis values, int columns)
    {
        var (title, sensor, sound, doubtful) = series;
        var range = sound.Length == 0 ? "only unreliable readings" : Range(sound.Min(point => point.Value), sound.Max(point => point.Value));
        var canvas = new Canvas().Heading(14, title).Text(100, 14, range, "text-anchor=\"end\"").BeginPlot(columns, Bottom);
        var bands = sensor is null ? [] : Bands(sensor, values);
        foreach (var colour in bands.Where(band => band.Level != 0).GroupBy(band => Palette.Band(band.Level)))
        {
            canvas.Fill(colour.Aggregate(new Pen(), (pen, band) => pen.Box(0, band.Top, columns, band.Bottom - band.Top)), colour.Key);
        }

        double[] limits = [.. new[] { sensor?.Critical?.Below, sensor?.Critical?.Above }.OfType<double>()];
        double[] edges = sensor is null ? [] : [.. sensor.Below.Take(1), .. sensor.Above.Take(1), .. limits, .. sensor.Below.Skip(1), .. sensor.Above.Skip(1)];
        Pen Rules(IEnumerable<double> at) => at.Where(values.Holds).Aggregate(new Pen(), (pen, value) => pen.Across(0, values.Y(value), columns));
        canvas.Stroke(Rules(sensor is null ? values.RoundValues() : [.. sensor.Below, .. sensor.Above]), Palette.Line, 1)
            .Stroke(Rules(limits), Palette.Limit, 1.2, $"stroke-dasharray=\"5 4\" {Canvas.FixedPen}")
            .Stroke(Doubts(doubtful, time, values, columns), Palette.Muted, 4, $"stroke-linecap=\"square\" opacity=\".6\" {Canvas.FixedPen}");
        new Trace(sound, time, columns, values).Draw(canvas, Palette.Accent);
        canvas.EndPlot();
        values.Draw(canvas, edges.Concat(values.RoundValues()).Select(value => (value, Canvas.Number(value))));
        foreach (var (level, top, bottom) in bands.Where(band => band.Bottom - band.Top >= 10))
        {
            canvas.Text(Canvas.Right + 1, ((top + bottom) / 2) + 4, Symbol.Of(level));
        }

        time.Draw(canvas, Bottom);
        List<(string, string, string Meaning)> legend = [];
        if (limits.Length > 0)
        {
            var sides = new[] { (Word: "under", At: sensor!.Critical!.Below), (Word: "over", At: sensor.Critical.Above) }.Where(side => side.At is not null);
            legend.Add(
                (
                    limits.Any(values.Holds) ? "- -" : "",
                    Palette.Limit,
                    $"critical {string.Join(", ", sides.Select(side => $"{side.Word} {Canvas.Number(side.At!.Value)}"))}"));
        }

        if (doubtful.Length > 0)
        {
            legend.Add(("■", "#9da6ac", "unreliable"));
        }

        var height = Bottom + TimeAxis.Height + (legend.Count == 0 ? 2 : 18);
        return canvas.Legend(height - 5, legend)
            .Finish($"{title} {time.Description}: {range}{(sound.Length > 0 && doubtful.Length > 0 ? ", and some unreliable readings" : "")}.", height);
    }

    private static string Range(double least, double most) => least == most ? Canvas.Number(least) : $"{Canvas.Number(least)} to {Canvas.Number(most)}";

    /// <summary>Takes in every reading and the edges of normal, so that a steady patient's noise is not blown up to fill the plot.</summary>
    private static ValueAxis Scale(double[] values, SensorPlan? sensor, SensorDefinition? definition)
    {
        double[] held = [values.Min(), values.Max(), .. sensor?.Below.Take(1) ?? [], .. sensor?.Above.Take(1) ?? []];
        var (low, high) = (held.Min(), held.Max());
        var margin = high > low ? Math.Max((high - low) * 0.14, Math.Abs(high) * 0.015) : Math.Max(1, Math.Abs(high) * 0.05);
        var top = definition is { Unit: "%" } && high <= definition.Max && low < definition.Max ? Math.Min(high + margin, definition.Max) : high + margin;
        return new ValueAxis(low >= 0 ? Math.Max(0, low - margin) : low - margin, top, Top, Bottom);
    }

    /// <summary>The bands that are on the scale, in pixels.</summary>
    private static (int Level, int Top, int Bottom)[] Bands(SensorPlan sensor, ValueAxis values)
    {
        double[] edges = [double.NegativeInfinity, .. Enumerable.Reverse(sensor.Below), .. sensor.Above, double.PositiveInfinity];
        return [.. Enumerable.Range(0, edges.Length - 1)
            .Select(index => (Level: index - sensor.Below.Length, Top: values.Y(edges[index + 1]), Bottom: values.Y(edges[index])))
            .Where(band => band.Bottom > band.Top)];
    }

    private static Pen Doubts((long TimeMs, double Value)[] points, TimeAxis time, ValueAxis values, int columns) => points
        .GroupBy(point => time.Column(point.TimeMs, columns) / DoubtStride)
        .SelectMany(group => new[] { group.MinBy(point => point.Value), group.MaxBy(point => point.Value) }.Distinct())
        .Aggregate(new Pen(), (pen, point) => pen.Dot(time.Column(point.TimeMs, columns), values.Y(point.Value)));

    private sealed record Series(string Title, SensorPlan? Sensor, (long TimeMs, double Value)[] Sound, (long TimeMs, double Value)[] Doubtful);
}
