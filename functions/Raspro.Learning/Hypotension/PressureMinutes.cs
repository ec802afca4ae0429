using System.Runtime.CompilerServices;

namespace Raspro.Learning.Hypotension;

/// <summary>Brings mean pressure at any sampling rate to the one value a minute that the challenge's records have.</summary>
internal static class PressureMinutes
{
    public const long MinuteMs = 60_000;

    /// <summary>The mean of each of the minutes before a moment, oldest first; NaN where there is no reading. Readings are in time order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Before(IReadOnlyList<(long TimeMs, double Value)> readings, long endMs, int count)
    {
        var minutes = new double[count];
        var at = FirstFrom(readings, endMs - (count * MinuteMs));
        for (var minute = 0; minute < count; minute++)
        {
            var until = endMs - ((count - 1 - minute) * MinuteMs);
            var (sum, first) = (0d, at);
            for (; at < readings.Count && readings[at] is var reading && reading.TimeMs < until; at++)
            {
                sum += reading.Value;
            }

            minutes[minute] = at > first ? sum / (at - first) : double.NaN;
        }

        return minutes;
    }

    /// <summary>The median of the last five minutes that have a value, of which there must be one.</summary>
    public static double LatestMedian(double[] minutes)
    {
        Span<double> latest = stackalloc double[5];
        var count = 0;
        for (var at = minutes.Length - 1; at >= 0 && count < latest.Length; at--)
        {
            if (double.IsFinite(minutes[at]))
            {
                latest[count++] = minutes[at];
            }
        }

        latest[..count].Sort();
        return (latest[(count - 1) / 2] + latest[count / 2]) / 2;
    }

    private static int FirstFrom(IReadOnlyList<(long TimeMs, double Value)> readings, long fromMs)
    {
        var (low, high) = (0, readings.Count);
        while (low < high)
        {
            var middle = low + ((high - low) / 2);
            (low, high) = readings[middle].TimeMs < fromMs ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
