using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;
using Raspro.Research.DataSets;

namespace Raspro.Research.Alerts;

/// <summary>One person's recording, with every sensor that it has. Times are their clock's, written as UTC.</summary>
/// <param name="TimesMs">Of its rows, in order.</param>
/// <param name="Columns">Values by sensor key, as recorded. NaN is an empty cell.</param>
internal sealed record HomeRecording(long[] TimesMs, Dictionary<string, double[]> Columns)
{
    public const long MinuteMs = 60_000;
    public const long DayMs = 1440 * MinuteMs;

    /// <summary>From the first row to the last, worn or not.</summary>
    public double Days => (TimesMs[^1] - TimesMs[0]) / (double)DayMs;

    public static HomeRecording Read(string file)
    {
        var table = DataTable.Read(file);
        long[] timesMs = [.. table.Times("time").Select(time => time.ToUnixTimeMilliseconds())];
        if (timesMs.Length == 0 || timesMs.Zip(timesMs.Skip(1)).Any(pair => pair.Second < pair.First))
        {
            throw new Clinical.BadInputException($"{file} has no rows, or they are not in time order. Fetch the data set again.");
        }

        var keys = Sensors.All.Select(sensor => sensor.Key).Where(table.Has);
        return new HomeRecording(timesMs, keys.ToDictionary(key => key, table.Numbers));
    }

    /// <summary>Runs the live rules over it, as <c>analyze</c> does.</summary>
    public List<AlertEvent> Play(CarePlan plan, Playback playback)
    {
        List<AlertEvent> events = [];
        var analyzer = new RecordingAnalyzer(plan, _ => { }, events.Add, null, playback);
        ColumnPlayer.Play(analyzer, TimesMs, Columns);
        return events;
    }

    /// <summary>The median of each sensor's valid values, by the start of each minute that has any.</summary>
    public Dictionary<long, Dictionary<string, double>> ByMinute()
    {
        Dictionary<long, Dictionary<string, double>> minutes = [];
        foreach (var (key, values) in Columns.Where(column => column.Key != Sensors.Steps))
        {
            var sensor = Sensors.Find(key)!;
            var valid = Enumerable.Range(0, values.Length).Where(row => sensor.IsValid(values[row]));
            foreach (var minute in valid.GroupBy(row => TimesMs[row] / MinuteMs * MinuteMs, row => values[row]))
            {
                var sorted = minute.ToArray();
                Array.Sort(sorted);
                minutes.TryAdd(minute.Key, []);
                minutes[minute.Key][key] = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
            }
        }

        return minutes;
    }
}
