using System.Diagnostics;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>What a clinic costs while nobody sends anything, with few patients and with many.</summary>
internal sealed class IdleBenchmark : IBenchmark
{
    private const double MinutesInDay = 1440;
    private const int CountedPages = 20;
    private static readonly TimeSpan TriageWarmUp = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan TriageTiming = TimeSpan.FromSeconds(10);

    public string Name => "idle";

    public async Task RunAsync(string[] options)
    {
        var chosen = new Options(options, ["--few", "--many", "--seconds", .. Build.OptionNames]);
        var (few, many) = (chosen.Number("--few", 1000), chosen.Number("--many", 50_000));
        var span = TimeSpan.FromSeconds(chosen.Number("--seconds", 60));
        foreach (var build in await Build.ChooseAsync(chosen))
        {
            await using var small = await IdleClinic.OpenAsync(build, few);
            await using var large = await IdleClinic.OpenAsync(build, many);
            IdleClinic[] both = [small, large];

            // The warm-up also lets whatever the enrolment queued run out.
            await TimeTriageAsync(both, TriageWarmUp);
            var times = await TimeTriageAsync(both, TriageTiming);
            var triage = await Task.WhenAll(both.Select(clinic => clinic.CountAsync(() => clinic.ReadTriageAsync(CountedPages))));
            var idle = await Task.WhenAll(both.Select(clinic => clinic.CountAsync(() => Task.Delay(span))));

            Cost CostOf(int which) =>
                new(both[which].Patients, idle[which], times[which], (double)triage[which].OtherRows / CountedPages);
            Report(build, CostOf(0), CostOf(1), span);
        }
    }

    /// <summary>Each clinic's median in milliseconds. Taking turns gives them the same load and the same warmth.</summary>
    private static async Task<double[]> TimeTriageAsync(IdleClinic[] clinics, TimeSpan span)
    {
        var times = clinics.ToDictionary(clinic => clinic, _ => new List<double>());
        for (var watch = Stopwatch.StartNew(); watch.Elapsed < span;)
        {
            foreach (var clinic in clinics)
            {
                var start = Stopwatch.GetTimestamp();
                await clinic.ReadTriageAsync(pages: 1);
                times[clinic].Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            }
        }

        return Array.ConvertAll(clinics, clinic => LiveWard.Percentile(times[clinic], 0.5));
    }

    private static void Report(Build build, Cost small, Cost large, TimeSpan span)
    {
        Console.WriteLine(Invariant($"{build.Name + ", patients",-44}{small.Patients,10:N0}{large.Patients,12:N0}"));
        Target("operations a minute, without daily wakes", cost => (cost.Idle.Polls + cost.Idle.OtherOperations) / span.TotalMinutes);
        Target("  the same without polls of queues", cost => cost.Idle.OtherOperations / span.TotalMinutes);
        Target("rows read a minute, without daily wakes", cost => cost.Idle.OtherRows / span.TotalMinutes);
        Target("triage page, median in ms", cost => cost.TriageMs);
        Target("triage page, rows read", cost => cost.TriageRows);

        // More patients attended to than a daily wake explains would be work that is hidden in these lines.
        var explained = Invariant($"one a day gives {small.Patients / MinutesInDay:0.0} and {large.Patients / MinutesInDay:0.0}");
        Line("daily wakes a minute", cost => cost.Idle.Patients / span.TotalMinutes, explained);
        Line("  their operations", cost => cost.Idle.WakeOperations / span.TotalMinutes, "");
        Line("  their rows read", cost => cost.Idle.WakeRows / span.TotalMinutes, "");

        void Target(string name, Func<Cost, double> figure) =>
            Line(name, figure, Invariant($"{figure(large) / figure(small):0.00} times (target: at most 1.2)"));

        void Line(string name, Func<Cost, double> figure, string note) =>
            Console.WriteLine(Invariant($"{name,-44}{figure(small),10:N1}{figure(large),12:N1}  {note}").TrimEnd());
    }

    private sealed record Cost(int Patients, StorageCounts Idle, double TriageMs, double TriageRows);
}
