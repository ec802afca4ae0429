using System.Globalization;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Web.Plots;

/// <summary>The severity frequency map: a row for each sensor, a column for each symbol, and a bar for its share of the row's readings.</summary>
public static class FrequencyMap
{
    private const string Name = "Readings by severity symbol";
    private const int Left = 20;
    private const int Header = 20;
    private const int RowHeight = 36;
    private const int BarHeight = 18;
    private const int ColumnUnits = 10;

    /// <summary>As many as fit on a phone. With more, the outer columns take in the symbols beyond them.</summary>
    private const int MostColumns = 7;

    public static string Draw(IReadOnlyList<Window> windows, CarePlan plan)
    {
        var rows = MotifTimeline.SensorsIn(windows, plan).Select(sensor => (Sensor: sensor, Counts: Count(windows, sensor)))
            .Where(row => row.Counts.Count > 0).ToArray();
        if (rows.Length == 0)
        {
            return Canvas.Empty(Name, "No windows in this period.");
        }

        var (lowest, highest) = (Math.Min(-1, rows.Min(row => row.Counts.Keys.Min())), Math.Max(1, rows.Max(row => row.Counts.Keys.Max())));
        var (first, last) = (lowest, highest);
        while (last - first >= MostColumns)
        {
            (first, last) = last > -first ? (first, last - 1) : (first + 1, last);
        }

        var columns = last - first + 1;
        double Centre(int level) => Left + ((level - first + 0.5) * (100 - Left) / columns);
        var canvas = new Canvas().Add($"<g fill=\"{Palette.Text}\" font-size=\"12\">");
        for (var row = 0; row < rows.Length; row++)
        {
            canvas.Text(0, Base(row) - 4, Canvas.Label(plan, rows[row].Sensor, 10));
        }

        canvas.Add($"</g><g text-anchor=\"middle\"><g fill=\"{Palette.Text}\" font-weight=\"600\">");
        for (var level = first; level <= last; level++)
        {
            canvas.Text(Centre(level), 13, (level == first && lowest < first ? "≤" : level == last && highest > last ? "≥" : "") + Symbol.Of(level));
        }

        canvas.Add($"</g>");
        var rules = new Pen();
        Dictionary<string, Pen> bars = [];
        for (var row = 0; row < rows.Length; row++)
        {
            var (sensor, counts) = rows[row];
            var total = counts.Values.Sum();
            rules.Across(0, Base(row), columns * ColumnUnits);
            foreach (var cell in counts.GroupBy(pair => Math.Clamp(pair.Key, first, last), pair => pair.Value))
            {
                var height = Math.Max(2, (int)Math.Round((double)BarHeight * cell.Sum() / total));
                var colour = cell.Key != 0 && plan.Sensors.GetValueOrDefault(sensor)?.IsAbnormal(cell.Key) != false ? Palette.Mark(cell.Key) : Palette.Calm;
                bars.TryAdd(colour, new Pen());
                bars[colour].Box(((cell.Key - first) * ColumnUnits) + 1, Base(row) - height, ColumnUnits - 2, height);
                canvas.Text(Centre(cell.Key), Base(row) - height - 3, Short(cell.Sum()));
            }
        }

        var bottom = Base(rows.Length - 1);
        canvas.Add($"</g>").BeginPlot(columns * ColumnUnits, bottom, Left, 100).Stroke(rules, Palette.Line, 1);
        foreach (var (colour, pen) in bars)
        {
            canvas.Fill(pen, colour);
        }

        var spoken = rows.Select(
            row => $"{Canvas.Label(plan, row.Sensor)}: {string.Join(", ", row.Counts.Select(pair => $"{Short(pair.Value)} {Symbol.Of(pair.Key)}"))}");
        return canvas.EndPlot().Finish($"{Name}. {Canvas.Shorten(string.Join("; ", spoken), 600)}.", bottom + 6);
    }

    private static int Base(int row) => Header + ((row + 1) * RowHeight);

    private static string Short(long count) =>
        count.ToString(count switch { < 100_000 => "0", < 10_000_000 => "0,k", _ => "0,,M" }, CultureInfo.InvariantCulture);

    private static SortedDictionary<int, long> Count(IReadOnlyList<Window> windows, string sensor)
    {
        SortedDictionary<int, long> counts = [];
        foreach (var (level, count) in windows.SelectMany(window => window.Sensors.GetValueOrDefault(sensor)?.Frequencies() ?? []))
        {
            counts[level] = counts.GetValueOrDefault(level) + count;
        }

        return counts;
    }
}
