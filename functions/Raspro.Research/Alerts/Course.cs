using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;
using Raspro.Research.DataSets;

namespace Raspro.Research.Alerts;

/// <summary>A public recording, with the episodes that an alert should catch.</summary>
/// <param name="TimesMs">Of its rows.</param>
/// <param name="Columns">Values by sensor key, as recorded. NaN is an empty cell.</param>
/// <param name="Sensor">The one in which episodes occur.</param>
/// <param name="StepMs">The time that one valid value stands for.</param>
public sealed record Course(long[] TimesMs, Dictionary<string, double[]> Columns, string Sensor, long StepMs)
{
    public List<(long TimeMs, double Value)> Valid { get; } = [.. TimesMs.Zip(Columns[Sensor]).Where(row => Sensors.Find(Sensor)!.IsValid(row.Second))];

    public List<long> ValidTimesMs => field ??= Valid.ConvertAll(row => row.TimeMs);

    public List<long> EpisodeStartsMs { get; } = [];

    /// <summary>
    /// An episode is 30 minutes in which at least 27 values are over 10 and at most 60 mmHg. Overlapping ones merge, and start at their first low minute.
    /// </summary>
    public static Course Hypotension(string file)
    {
        const long spanMs = 30 * 60_000;
        var table = DataTable.Read(file);
        var course = new Course(
            Times(table),
            Sensors.All.Where(sensor => table.Has(sensor.Key)).ToDictionary(sensor => sensor.Key, sensor => table.Numbers(sensor.Key)),
            Sensors.MeanPressure,
            60_000);
        var low = course.TimesMs.Where((_, i) => course.Columns[course.Sensor][i] is > 10 and <= 60).ToList();
        var lastLowMs = long.MinValue;
        for (var i = 0; i + 26 < low.Count; i++)
        {
            if (low[i + 26] - low[i] < spanMs)
            {
                if (low[i] > lastLowMs)
                {
                    course.EpisodeStartsMs.Add(low[i]);
                }

                lastLowMs = low.Skip(i).TakeWhile(timeMs => timeMs - low[i] < spanMs).Last();
            }
        }

        return course;
    }

    /// <summary>The deepest depression of any lead. The episodes are the publishers' ischemic ones, merged across leads.</summary>
    public static Course StSegment(string file)
    {
        var table = DataTable.Read(file);
        var leads =
            Enumerable.Range(0, 12).Select(lead => FormattableString.Invariant($"lead{lead}_deviation_uv")).Where(table.Has).Select(table.Numbers).ToList();
        long[] times = [.. table.Numbers("time_s").Select(seconds => (long)(seconds * 1000))];
        var course = new Course(times, new() { ["st"] = [.. times.Select((_, i) => leads.Select(lead => -lead[i] / 100).Max())] }, "st", 2000);
        var marks = DataTable.Read(file.Replace(".csv.gz", ".episodes.csv", StringComparison.Ordinal));
        var until = double.MinValue;
        foreach (var (kind, start, end) in marks.Text("kind").Zip(marks.Numbers("start_s"), marks.Numbers("end_s")).Where(mark => mark.First == "ischemic")
            .OrderBy(mark => mark.Second))
        {
            if (start > until)
            {
                course.EpisodeStartsMs.Add((long)(start * 1000));
            }

            // An episode with no end runs to the end of the recording.
            until = Math.Max(until, double.IsNaN(end) ? double.MaxValue : end);
        }

        return course;
    }

    /// <summary>An episode is a run of values under 54 mg/dL, found by that rule alone.</summary>
    public static Course Glucose(string file)
    {
        var table = DataTable.Read(file);
        var course = new Course(Times(table), new() { [Sensors.Glucose] = table.Numbers("glucose (mg/dL)") }, Sensors.Glucose, 15 * 60_000);
        course.EpisodeStartsMs.AddRange(course.Runs(value => value < 54, 1).Select(run => run.FromMs));
        return course;
    }

    /// <summary>A plain threshold alarm: it opens at the given number of valid values in a row beyond a limit, and clears at the first that is not.</summary>
    public List<Stretch> Runs(Func<double, bool> beyond, int inARow)
    {
        List<Stretch> alarms = [];
        var run = 0;
        foreach (var (timeMs, value) in Valid)
        {
            if (!beyond(value) && run >= inARow)
            {
                alarms[^1] = alarms[^1] with { ToMs = timeMs };
            }

            run = beyond(value) ? run + 1 : 0;
            if (run == inARow)
            {
                alarms.Add(new Stretch(timeMs, long.MaxValue));
            }
        }

        return alarms;
    }

    /// <summary>The published reference rule: it opens after a 5-minute window with 80% of its values beyond, and clears after six others.</summary>
    public List<Stretch> LowWindows(Func<double, bool> beyond)
    {
        const long windowMs = 5 * 60_000;
        const int clearAfter = 6;
        List<Stretch> alarms = [];
        var others = clearAfter;
        foreach (var window in Valid.GroupBy(row => (long)Math.Floor(row.TimeMs / (double)windowMs)))
        {
            var endMs = (window.Key + 1) * windowMs;
            var isLow = 5 * window.Count(row => beyond(row.Value)) >= 4 * window.Count();
            if (isLow && others >= clearAfter)
            {
                alarms.Add(new Stretch(endMs, long.MaxValue));
            }

            others = isLow ? 0 : others + 1;
            if (others == clearAfter)
            {
                alarms[^1] = alarms[^1] with { ToMs = endMs };
            }
        }

        return alarms;
    }

    public List<Stretch> Alerts(CarePlan plan)
    {
        List<AlertEvent> events = [];
        Play(new RecordingAnalyzer(plan, _ => { }, events.Add), plan);
        return AlertTally.OpenTimes(events);
    }

    public void Play(RecordingAnalyzer analyzer, CarePlan plan) =>
        ColumnPlayer.Play(analyzer, TimesMs, Columns.Where(column => plan.Sensors.ContainsKey(column.Key)));

    private static long[] Times(DataTable table) => [.. table.Times("time").Select(time => time.ToUnixTimeMilliseconds())];
}
