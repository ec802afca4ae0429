using Raspro.Clinical.Alerts;
using Raspro.Clinical.Readings;
using static Raspro.Research.Alerts.HomeRecording;
using Medians = System.Collections.Generic.Dictionary<string, double>;

namespace Raspro.Research.Alerts;

/// <summary>Something that a physician must hear of. These are algorithm-made labels: a floor for the rules, and no diagnosis.</summary>
/// <param name="Name">As it is printed.</param>
/// <param name="Holds">Whether one minute's medians show it.</param>
/// <param name="Minutes">How many minutes in a row must.</param>
/// <param name="DeadlineMinutes">From the first of them, by when a physician must have been told.</param>
internal sealed record Danger(string Name, Func<Medians, bool> Holds, int Minutes, int DeadlineMinutes)
{
    private static readonly string[] Scored = [Sensors.HeartRate, Sensors.Spo2, Sensors.Systolic, Sensors.Breathing];

    public static IReadOnlyList<Danger> All { get; } =
    [
        new("SpO2 under 80 for 2 min", Under(Sensors.Spo2, 80), 2, 3),
        new("SpO2 under 85 for 10 min", Under(Sensors.Spo2, 85), 10, 12),
        new("pulse over 150 for 10 min", Over(Sensors.HeartRate, 150), 10, 15),
        new("pulse over 130 for 30 min", Over(Sensors.HeartRate, 130), 30, 35),
        new("pulse under 35 for 5 min", Under(Sensors.HeartRate, 35), 5, 7),
        new("mean pressure under 60 for 20 min", Under(Sensors.MeanPressure, 60), 20, 25),
        new("NEWS2 of 7 or more for 20 min", ScoresSeven, 20, 25),
    ];

    /// <summary>Whether an urgent or critical vitals alert, texted to a physician, is open between a start and a deadline.</summary>
    public static bool WasTold(List<AlertEvent> events, long startMs, int deadlineMinutes)
    {
        var start = DateTimeOffset.FromUnixTimeMilliseconds(startMs);
        var endedBefore = events.Where(each => each.Change == AlertChange.Cleared && each.At <= start).Select(each => each.Id).ToHashSet();
        return events.Exists(each =>
            each is { Kind: AlertKind.Vitals, Change: not AlertChange.Cleared, Level: not AlertLevel.Warning, Notify: Notify.Physician }
            && each.At <= start.AddMinutes(deadlineMinutes)
            && !endedBefore.Contains(each.Id));
    }

    /// <summary>The start of each unbroken run of minutes that show it and are enough.</summary>
    public IEnumerable<long> StartsMs(Dictionary<long, Medians> minutes)
    {
        var showing = minutes.Where(minute => Holds(minute.Value)).Select(minute => minute.Key).ToHashSet();
        return showing.Where(startMs => !showing.Contains(startMs - MinuteMs))
            .Where(startMs => Enumerable.Range(0, Minutes).All(later => showing.Contains(startMs + (later * MinuteMs))));
    }

    private static Func<Medians, bool> Under(string sensor, double limit) => medians => medians.GetValueOrDefault(sensor, limit) < limit;

    private static Func<Medians, bool> Over(string sensor, double limit) => medians => medians.GetValueOrDefault(sensor, limit) > limit;

    // One vital scores 3 at most, so it takes three. The label rounds halves to the even number.
    private static bool ScoresSeven(Medians medians)
    {
        if (medians.Count < 3)
        {
            return false;
        }

        var rounded = Scored.Where(medians.ContainsKey).ToDictionary(sensor => sensor, sensor => Math.Round(medians[sensor]));
        return News2.Score(rounded, new Clinical.Plans.News2Settings(Enabled: true, Spo2Scale: 1, OnOxygen: null))?.Total >= 7;
    }
}
