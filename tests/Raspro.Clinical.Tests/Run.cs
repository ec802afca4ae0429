using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;

namespace Raspro.Clinical.Tests;

/// <summary>The windows and alert events of some readings.</summary>
internal sealed record Run(List<Window> Windows, List<AlertEvent> Events)
{
    /// <summary>Midnight, so that every window length used here starts on it.</summary>
    public const long StartMs = 1_797_724_800_000;

    public List<AlertEvent> Vitals => Events.FindAll(change => change.Kind == AlertKind.Vitals);

    /// <summary>Vitals events as "minute change level".</summary>
    public IEnumerable<string> Story => Vitals.Select(change => $"{(change.At.ToUnixTimeMilliseconds() - StartMs) / 60_000} {change.Change} {change.Level}");

    /// <summary>A plan for sensor x, whose values are its levels: edges lie between the whole numbers from -3 to 3.</summary>
    public static CarePlan LevelPlan(int abnormalFrom = 1, string more = "") => PlanReader.Parse($$$"""
        {"sensors":{"x":{"valid":[-9,9],"below":[-0.5,-1.5,-2.5],"above":[0.5,1.5,2.5],"abnormalFrom":{{{abnormalFrom}}}},
                    "y":{"valid":[-9,9],"below":[-0.5,-1.5,-2.5],"above":[0.5,1.5,2.5]}}{{{more}}}}
        """);

    public static IEnumerable<Reading> Series(string sensor, double everySeconds, IEnumerable<double> values, double fromSeconds = 0) =>
        values.Select((value, i) => new Reading(StartMs + (long)((fromSeconds + (i * everySeconds)) * 1000), sensor, value));

    /// <summary>Five readings for each value, which fill one five-minute window.</summary>
    public static IEnumerable<Reading> ByWindow(string sensor, params double[] values) =>
        Series(sensor, 60, values.SelectMany(value => Enumerable.Repeat(value, 5)));

    public static Run Of(CarePlan plan, params IEnumerable<Reading>[] series)
    {
        var run = new Run([], []);
        var analyzer = new RecordingAnalyzer(plan, run.Windows.Add, run.Events.Add);
        foreach (var reading in series.SelectMany(readings => readings).OrderBy(reading => reading.TimeMs))
        {
            analyzer.Add(reading);
        }

        analyzer.Finish();
        return run;
    }
}
