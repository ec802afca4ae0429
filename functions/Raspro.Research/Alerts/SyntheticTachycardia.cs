using Raspro.Clinical.Readings;
using static Raspro.Research.Alerts.HomeRecording;

namespace Raspro.Research.Alerts;

/// <summary>Every other day, two daytime hours of a real wearer get a pulse near 140. Their steps stay as recorded.</summary>
internal static class SyntheticTachycardia
{
    public const string Name = "synthetic pulse of 140 in daily life";
    public const int DeadlineMinutes = 60;

    private const int Minutes = 120;
    private const int FewestWornMinutes = 115;

    /// <summary>A copy of a recording with the episodes in it, and their starts. Hours when the watch was off get none.</summary>
    public static (HomeRecording Recording, List<long> StartsMs) AddTo(HomeRecording wearer, int seed)
    {
        var random = new Random(seed);
        var worn = wearer.ByMinute();
        double[] pulses = [.. wearer.Columns[Sensors.HeartRate]];
        List<long> startsMs = [];
        foreach (var day in wearer.TimesMs.Select(timeMs => timeMs / DayMs).Distinct().Where((_, place) => place % 2 == 0))
        {
            var startMs = (day * DayMs) + (random.Next(8 * 60, 20 * 60) * MinuteMs);
            if (Enumerable.Range(0, Minutes).Count(minute => worn.ContainsKey(startMs + (minute * MinuteMs))) < FewestWornMinutes)
            {
                continue;
            }

            startsMs.Add(startMs);
            var first = Array.FindIndex(wearer.TimesMs, timeMs => timeMs >= startMs);
            for (var row = first; row < pulses.Length && wearer.TimesMs[row] < startMs + (Minutes * MinuteMs); row++)
            {
                pulses[row] = random.Next(136, 145);
            }
        }

        return (wearer with { Columns = new(wearer.Columns) { [Sensors.HeartRate] = pulses } }, startsMs);
    }
}
