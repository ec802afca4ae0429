using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Motifs;

/// <summary>The patient-specific matrix: a row for each sensor over one window. Files and the live system both summarize with it.</summary>
public sealed class PatientMatrix(CarePlan plan)
{
    private readonly List<MatrixRow> rows = [.. plan.Sensors.Values.Select(sensor => new MatrixRow(sensor.Key, sensor))];

    /// <summary>Summarizes the readings of one window, given in time order. Null when no watched sensor has a reliable one.</summary>
    public static Window? Summarize(CarePlan plan, long startMs, IEnumerable<Reading> readings)
    {
        var matrix = new PatientMatrix(plan);
        var flags = ReadingFlags.None;
        foreach (var reading in readings)
        {
            flags |= reading.Flags;
            if (!reading.Flags.HasFlag(ReadingFlags.Unreliable))
            {
                matrix.Row(reading.Sensor).Add(reading.TimeMs, reading.Value);
            }
        }

        return matrix.Close(startMs, doubtful: (flags & (ReadingFlags.Unreliable | ReadingFlags.Stuck | ReadingFlags.FaceMismatch)) != 0);
    }

    internal MatrixRow Row(string sensor)
    {
        foreach (var row in rows)
        {
            if (row.Sensor == sensor)
            {
                return row;
            }
        }

        rows.Add(new MatrixRow(sensor, null));
        return rows[^1];
    }

    /// <summary>Summarizes what was added, and empties the matrix for the next window.</summary>
    internal Window? Close(long startMs, bool doubtful)
    {
        var sensors = new Dictionary<string, SensorSummary>();
        var medians = new Dictionary<string, double>();
        double ami = 0;
        double? stepsPerMinute = null;
        foreach (var row in rows.Where(row => !row.IsEmpty))
        {
            if (row.Sensor == Sensors.Steps && plan.StepsAreContext)
            {
                stepsPerMinute = row.CloseAsSum() / plan.WindowMinutes;
                continue;
            }

            (var summary, medians[row.Sensor]) = row.Close();
            if (summary is not null)
            {
                sensors[row.Sensor] = summary;
                ami += summary.Abnormal is { } level ? row.Plan!.Weight(level, plan.Kp) : 0;
            }
        }

        var start = DateTimeOffset.FromUnixTimeMilliseconds(startMs);
        return sensors.Count == 0
            ? null
            : new Window(start, start + plan.WindowLength, sensors, medians, ami) { Doubtful = doubtful, StepsPerMinute = stepsPerMinute };
    }
}
