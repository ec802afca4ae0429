using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;

namespace Raspro.Research.Alerts;

/// <summary>Feeds a recording that is held as columns to the live rules, row by row.</summary>
internal static class ColumnPlayer
{
    /// <param name="analyzer">It is finished afterward.</param>
    /// <param name="timesMs">Of the rows, in order.</param>
    /// <param name="columns">Values by sensor key. NaN is an empty cell.</param>
    public static void Play(RecordingAnalyzer analyzer, long[] timesMs, IEnumerable<KeyValuePair<string, double[]>> columns)
    {
        var opened = columns.Select(column => (Sensors.Find(column.Key)!, analyzer.Open(column.Key), column.Value)).ToArray();
        for (var row = 0; row < timesMs.Length; row++)
        {
            foreach (var (sensor, channel, values) in opened)
            {
                if (sensor.IsValid(values[row]))
                {
                    analyzer.Add(channel, timesMs[row], values[row]);
                }
                else if (!double.IsNaN(values[row]))
                {
                    analyzer.Refuse(channel, timesMs[row], RefusalReason.OutOfRange, values[row]);
                }
            }
        }

        analyzer.Finish();
    }
}
