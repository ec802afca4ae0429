using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using Raspro.Files;

namespace Raspro.Cli.Analysis;

/// <summary>
/// As much of a recording as its charts can show. However long it is, symbol counts stay exact, and each stretch of time keeps
/// its least and greatest value, its worst symbol in each direction, and its highest scores.
/// </summary>
internal sealed class ChartData(IReadOnlyList<SensorDefinition> sensors)
{
    private readonly Digest<(Entry Least, Entry Most)>[] values = [.. sensors.Select(_ => new Digest<(Entry, Entry)>(Extremes))];

    // A window has one abnormal symbol for a sensor, so the low ones go in a second window that counts nothing.
    private readonly Digest<Window> highs = new((earlier, later) => Merge(earlier, later, 1));
    private readonly Digest<Window> lows = new((earlier, later) => Merge(earlier, later, -1));

    public IReadOnlyList<SensorDefinition> Sensors => sensors;

    public void Add(ReadOnlySpan<Entry> entries)
    {
        foreach (var entry in entries)
        {
            if (!entry.IsRefused)
            {
                values[entry.Sensor].Add(entry.TimeMs, (entry, entry));
            }
        }
    }

    public void Add(Window window)
    {
        var startMs = window.Start.ToUnixTimeMilliseconds();
        highs.Add(startMs, window);
        var low = window.Sensors.Where(pair => pair.Value.Abnormal < 0).ToDictionary(pair => pair.Key, pair => pair.Value with { Counts = [] });
        if (low.Count > 0)
        {
            lows.Add(startMs, window with { Sensors = low, Anomaly = null, Forecast = null });
        }
    }

    /// <summary>For drawing only: the medians and index of a merged window are those of its first.</summary>
    public Window[] Windows() => [.. highs.Items, .. lows.Items];

    public Reading[] Readings(int sensor) =>
        [.. values[sensor].Items.SelectMany(pair => new[] { pair.Least, pair.Most })
            .Select(entry => new Reading(entry.TimeMs, sensors[sensor].Key, entry.Value)).Distinct()];

    private static (Entry, Entry) Extremes((Entry Least, Entry Most) a, (Entry Least, Entry Most) b) =>
        (b.Least.Value < a.Least.Value ? b.Least : a.Least, b.Most.Value > a.Most.Value ? b.Most : a.Most);

    private static Window Merge(Window earlier, Window later, int direction)
    {
        var merged = new Dictionary<string, SensorSummary>(earlier.Sensors);
        foreach (var (sensor, summary) in later.Sensors)
        {
            merged[sensor] = merged.TryGetValue(sensor, out var before) ? Merge(before, summary, direction) : summary;
        }

        return earlier with
        {
            End = later.End,
            Sensors = merged,
            Anomaly = new[] { earlier.Anomaly, later.Anomaly }.MaxBy(anomaly => anomaly?.Score / anomaly?.Threshold),
            Forecast = new[] { earlier.Forecast, later.Forecast }.MaxBy(forecast => forecast?.Probability),
        };
    }

    private static SensorSummary Merge(SensorSummary a, SensorSummary b, int direction)
    {
        var lowest = Math.Min(a.LowestLevel, b.LowestLevel);
        var counts = new int[Math.Max(a.LowestLevel + a.Counts.Length, b.LowestLevel + b.Counts.Length) - lowest];
        foreach (var (level, count) in a.Frequencies().Concat(b.Frequencies()))
        {
            counts[level - lowest] += count;
        }

        var worst = new[] { a.Abnormal, b.Abnormal }.MaxBy(level => level * direction);
        return new SensorSummary(a.Normal ?? b.Normal, worst, lowest, counts, Math.Min(a.Min, b.Min), Math.Max(a.Max, b.Max));
    }
}
