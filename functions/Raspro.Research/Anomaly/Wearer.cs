using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Scoring;
using Raspro.Research.DataSets;

namespace Raspro.Research.Anomaly;

/// <summary>A healthy volunteer's pulse and steps at home. Times are local clock time, written as UTC. NaN is an empty cell.</summary>
internal sealed record Wearer(string Name, long[] TimesMs, double[] Pulses, double[] Steps)
{
    private static readonly SensorDefinition Pulse = Sensors.Find(Sensors.HeartRate)!;

    public TimeSpan Length => TimeSpan.FromMilliseconds(TimesMs[^1] - TimesMs[0]);

    /// <summary>The sets of the home data that have steps.</summary>
    public static List<Wearer> ReadAll(string dataFolder)
    {
        var folder = DataFolder.Find(dataFolder, "home");
        var index = DataTable.Read(Path.Combine(folder, "index.csv"));
        return [.. index.Text("file").Zip(index.Text("set"))
            .Where(row => row.Second is "fitbit" or "chest-strap")
            .Select(row => Read(Path.Combine(folder, row.First)))];
    }

    /// <summary>The five-minute windows as the autoencoder reads them.</summary>
    public VitalStep[] ToSteps()
    {
        List<RecentWindow> recent = [];
        foreach (var window in Analyze(null).Windows)
        {
            recent.Add(RecentWindow.Of(WindowAnomaly.CarryMemory(window, recent.LastOrDefault()))!);
        }

        return [.. recent.Select(window => window.ToStep(TimeZoneInfo.Utc))];
    }

    /// <summary>Runs the recording as <c>analyze</c> does, under the default plan.</summary>
    public (List<Window> Windows, List<AlertEvent> Alerts) Analyze(IWindowScorer? scorer, TimeZoneInfo? zone = null)
    {
        List<Window> windows = [];
        List<AlertEvent> alerts = [];
        var playback = new Playback { Zone = zone ?? TimeZoneInfo.Utc };
        var analyzer = new RecordingAnalyzer(Presets.General, windows.Add, alerts.Add, scorer, playback);
        var (pulse, steps) = (analyzer.Open(Sensors.HeartRate), analyzer.Open(Sensors.Steps));
        for (var row = 0; row < TimesMs.Length; row++)
        {
            if (Pulse.IsValid(Pulses[row]))
            {
                analyzer.Add(pulse, TimesMs[row], Pulses[row]);
            }

            if (Steps[row] >= 0)
            {
                analyzer.Add(steps, TimesMs[row], Steps[row]);
            }
        }

        analyzer.Finish();
        return (windows, alerts);
    }

    public Wearer WithoutSteps() => this with { Steps = Array.ConvertAll(Steps, _ => double.NaN) };

    /// <summary>A synthetic illness: the pulse is higher from one time on, and the recording ends at another.</summary>
    public Wearer WithRise(double beats, long fromMs, long untilMs)
    {
        var rows = TimesMs.Count(timeMs => timeMs < untilMs);
        double[] pulses = [.. Pulses[..rows].Select((pulse, row) => TimesMs[row] >= fromMs ? pulse + beats : pulse)];
        return new Wearer(Name, TimesMs[..rows], pulses, Steps[..rows]);
    }

    /// <summary>The time in minutes that have a pulse.</summary>
    public TimeSpan Worn(long fromMs, long untilMs) => TimeSpan.FromMinutes(TimesMs
        .Where((timeMs, row) => timeMs >= fromMs && timeMs < untilMs && Pulse.IsValid(Pulses[row]))
        .DistinctBy(timeMs => timeMs / 60_000)
        .Count());

    private static Wearer Read(string file)
    {
        var table = DataTable.Read(file);
        long[] timesMs = [.. table.Times("time").Select(time => time.ToUnixTimeMilliseconds())];
        return new Wearer(Path.GetFileName(file).Split('.')[0], timesMs, table.Numbers(Sensors.HeartRate), table.Numbers(Sensors.Steps));
    }
}
