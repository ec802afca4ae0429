using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Motifs;

/// <summary>One sensor's values in the window being filled.</summary>
internal sealed class MatrixRow(string sensor, SensorPlan? plan)
{
    private readonly List<double> values = [];
    private long lastMs = long.MinValue;
    private int firstAtLastMs;

    public string Sensor { get; } = sensor;

    /// <summary>Null for a sensor that the plan does not watch.</summary>
    public SensorPlan? Plan { get; } = plan;

    public bool IsEmpty => values.Count == 0;

    /// <summary>Times must not decrease. Values that share a time are kept in rising order, and a repeat is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(long timeMs, double value)
    {
        if (timeMs != lastMs)
        {
            (lastMs, firstAtLastMs) = (timeMs, values.Count);
            values.Add(value);
            return true;
        }

        var at = values.BinarySearch(firstAtLastMs, values.Count - firstAtLastMs, value, null);
        if (at < 0)
        {
            values.Insert(~at, value);
        }

        return at < 0;
    }

    /// <summary>Summarizes a row that is not empty, and empties it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (SensorSummary? Summary, double Median) Close()
    {
        var row = CollectionsMarshal.AsSpan(values);
        SensorSummary? summary = null;
        if (Plan is { } watched)
        {
            var lowest = -watched.Below.Length;
            var counts = new int[watched.Below.Length + watched.Above.Length + 1];
            Span<int> lastSeen = stackalloc int[counts.Length];
            var (min, max) = (row[0], row[0]);
            for (var i = 0; i < row.Length; i++)
            {
                var value = row[i];
                var index = watched.Level(value) - lowest;
                counts[index]++;
                lastSeen[index] = i;
                (min, max) = (double.MinNative(min, value), double.MaxNative(max, value));
            }

            summary = new SensorSummary(
                Consensus.Find(counts, lastSeen, lowest, watched.AbnormalFrom, abnormal: false),
                Consensus.Find(counts, lastSeen, lowest, watched.AbnormalFrom, abnormal: true),
                lowest, counts, min, max);
        }

        var median = Median.Of(row);
        Clear();
        return (summary, median);
    }

    /// <summary>Adds up a row of counts, and empties it.</summary>
    public double CloseAsSum()
    {
        var sum = values.Sum();
        Clear();
        return sum;
    }

    private void Clear()
    {
        values.Clear();
        lastMs = long.MinValue;
    }
}
