using MathNet.Numerics.Statistics;
using Raspro.Clinical.Readings;
using Raspro.Learning.Anomaly;
using Raspro.Research.DataSets;

namespace Raspro.Research.Anomaly;

/// <summary>One person's record as evenly spaced steps. A step without a valid reading is empty.</summary>
internal sealed record VitalSeries(string Record, VitalStep[] Steps, int StepsPerDay)
{
    // Outside its sensor's valid range, a value is a monitor's "no signal" or a slip of the pen.
    private static readonly SensorDefinition[] Definitions = [.. VitalStep.Sensors.Select(key => Sensors.Find(key)!)];

    /// <summary>The first hour labelled as sepsis, if any is.</summary>
    public double? SepsisHour { get; init; }

    /// <summary>Records with even numbers train and tune the model. Published figures come from the others.</summary>
    public bool IsDevelopment => Record.Length > 0 && Record[^1] is ('0' or '2' or '4' or '6' or '8');

    /// <summary>The hourly ICU stays of the PhysioNet/CinC Challenge 2019.</summary>
    public static List<VitalSeries> ReadHourly(string folder)
    {
        var table = DataTable.Read(Path.Combine(DataFolder.Find(folder, "deterioration", "hours.csv.gz"), "hours.csv.gz"));
        var (hours, labels) = (table.Numbers("hour"), table.Numbers("sepsis_label"));
        var sensors = VitalStep.Sensors.Select(table.Numbers).ToArray();
        return [.. table.RowsBy("record").Select((rows, stay) =>
        {
            // The set has no clock, so each stay starts at another hour. The network thus learns that the hour says nothing of them.
            var steps = rows.OrderBy(row => hours[row]).Select(row => At(stay + hours[row], Medians(sensors, [row])));
            return new VitalSeries(rows.Key, [.. steps], 24)
            {
                SepsisHour = rows.Where(row => labels[row] == 1).Min(row => (double?)hours[row]),
            };
        })];
    }

    /// <summary>The minute-by-minute records of the PhysioNet/CinC Challenge 2009, as five-minute windows.</summary>
    public static List<VitalSeries> ReadFiveMinute(string folder, Func<VitalSeries, bool> wanted)
    {
        folder = DataFolder.Find(folder, "hypotension");
        return [.. DataTable.Read(Path.Combine(folder, "index.csv")).Text("record")
            .Select(record => new VitalSeries(record, [], 288))
            .Where(wanted)
            .Select(series => series with { Steps = Windows(DataTable.Read(Path.Combine(folder, series.Record + ".csv.gz"))) })];
    }

    /// <summary>The steps that have data, which are all that the scorer is ever given.</summary>
    public static VitalStep[] WithData(IEnumerable<VitalStep> steps) => [.. steps.Where(step => !step.IsEmpty)];

    public static IEnumerable<double> Values(VitalStep[] steps, int sensor) => steps.Select(step => (double)step[sensor]).Where(double.IsFinite);

    public VitalSeries Only(int sensors) => this with { Steps = Array.ConvertAll(Steps, step => step.Only(sensors)) };

    private static VitalStep[] Windows(DataTable table)
    {
        var sensors = VitalStep.Sensors.Select(sensor => table.Has(sensor) ? table.Numbers(sensor) : new double[table.Rows]).ToArray();
        var times = table.Times("time");
        var rows = Enumerable.Range(0, table.Rows).ToLookup(row => (int)(times[row].ToUnixTimeSeconds() / 300));
        if (rows.Count == 0)
        {
            return [];
        }

        var first = rows.Min(window => window.Key);
        return [.. Enumerable.Range(first, rows.Max(window => window.Key) - first + 1)
            .Select(window => At((window + 1) / 12d, Medians(sensors, [.. rows[window]])))];
    }

    private static VitalStep At(double hours, VitalStep step) => step with { Context = new StepContext(null, 0, (float)(hours % 24)) };

    private static VitalStep Medians(double[][] sensors, int[] rows) => VitalStep.From(sensor => (float)ArrayStatistics.MedianInplace(
        Array.FindAll(Array.ConvertAll(rows, row => sensors[sensor][row]), Definitions[sensor].IsValid)));
}
