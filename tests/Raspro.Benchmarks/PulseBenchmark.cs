using Raspro.Learning.Pulse;
using Raspro.Research.DataSets;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>The CPU time to judge 30 s of a real waveform, from raw samples to beats and heart rate.</summary>
internal sealed class PulseBenchmark : IBenchmark
{
    // Recorded with the data sets, on a machine of this kind. HeartPy itself is not run here.
    private const double HeartPyMilliseconds = 7.1;
    private const int Records = 20, Rounds = 7;

    public string Name => "pulse";

    public Task RunAsync(string[] options)
    {
        using var reader = new PulseReader();
        foreach (var (set, rate) in (ReadOnlySpan<(string, int)>)[("bidmc", 125), ("cinc2015", 250)])
        {
            var folder = Repository.Data("ppg", set);
            var segments = DataTable.Read(Path.Combine(folder, "index.csv")).Text("record").Take(Records)
                .SelectMany(record => DataTable.Read(Path.Combine(folder, record + ".csv.gz")).Numbers("ppg").Chunk(30 * rate))
                .Where(segment => segment.Length == 30 * rate && segment.Max() > segment.Min()).ToArray();
            var rounds = Enumerable.Range(0, Rounds).Select(_ =>
            {
                var before = Environment.CpuUsage.TotalTime;
                Array.ForEach(segments, segment => reader.Read(segment, rate));
                return (Environment.CpuUsage.TotalTime - before).TotalMilliseconds / segments.Length;
            }).ToArray();
            var median = rounds.Order().ElementAt(Rounds / 2);
            Console.WriteLine(string.Create(
                System.Globalization.CultureInfo.InvariantCulture,
                $"{set}, {segments.Length} segments at {rate} Hz: {median:0.00} ms of CPU each, "
                    + $"{median / HeartPyMilliseconds:0%} of HeartPy's recorded {HeartPyMilliseconds} ms (target 50%); "
                    + $"{rounds[0]:0.00} ms in the first round"));
        }

        return Task.CompletedTask;
    }
}
