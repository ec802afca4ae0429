using System.Globalization;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>The autoencoder's training steps against PyTorch's, and the cost of a whole refit and of a score.</summary>
internal sealed class RefitBenchmark : IBenchmark
{
    private const int Rounds = 5, Scores = 17_000;

    public string Name => "refit";

    public async Task RunAsync(string[] options)
    {
        var random = new SeededRandom(1);
        VitalStep[] steps = [.. Enumerable.Range(0, Scores)
            .Select(_ => new VitalStep(random.Uniform(60, 75), random.Uniform(95, 99), random.Uniform(110, 130), random.Uniform(70, 80)))];
        var population = AutoencoderModel.Population;
        var trainer = new AutoencoderTrainer(new AutoencoderNetwork(population.Weights), [(population.Baseline, steps[..48])], PersonalRefit.BatchSize, random);
        var cold = CpuSeconds(Train);
        var allocated = GC.GetAllocatedBytesForCurrentThread();
        Train();
        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        var warm = Median(Train);
        Print($"500 training steps: {warm * 1e3:0.0} ms of CPU; {cold * 1e3:0} ms the first time, which includes compilation");
        Print($"Allocated in 500 steps: {allocated} bytes (target 0)");
        if (await PyTorchSecondsAsync() is { } pyTorch)
        {
            Print($"PyTorch on one thread: {pyTorch * 1e3:0} ms, so {pyTorch / warm:0.0} times faster (target 10)");
        }

        using var scorer = new AnomalyScorer();
        Print($"First score, which starts ONNX Runtime: {CpuSeconds(() => scorer.Score(population, steps)) * 1e3:0} ms");
        var (alone, inSeries) = (Median(ScoreEach) / Scores, Median(() => scorer.ScoreSeries(population, steps)) / Scores);
        Print($"One score: {alone * 1e6:0.0} µs; within a series: {inSeries * 1e6:0.0} µs");
        foreach (var count in (int[])[48, PersonalRefit.MostSteps])
        {
            Print($"Whole refit to {count} steps: {Median(() => PersonalRefit.Fit(steps[..count], population, scorer)) * 1e3:0} ms");
        }

        void Train() => trainer.Train(PersonalRefit.MostTrainingSteps, PersonalRefit.LearningRate);

        void ScoreEach()
        {
            for (var end = 1; end <= steps.Length; end++)
            {
                scorer.Score(population, steps.AsSpan(0, end));
            }
        }
    }

    private static async Task<double?> PyTorchSecondsAsync()
    {
        const string python = "/usr/bin/python3";
        var script = Path.Combine(Repository.Root, "..", "shared", "tools", "baseline.py");
        if (File.Exists(script) && File.Exists(python) && await Commands.RunAsync(python, script, "train") is { ExitCode: 0 } result)
        {
            return double.Parse(result.Output, CultureInfo.InvariantCulture);
        }

        Console.WriteLine($"PyTorch was not measured: that needs {python} with torch and pandas, and ../shared/tools/baseline.py.");
        return null;
    }

    private static double Median(Action work) => Enumerable.Range(0, Rounds).Select(_ => CpuSeconds(work)).Order().ElementAt(Rounds / 2);

    private static double CpuSeconds(Action work)
    {
        var before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    private static void Print(FormattableString line) => Console.WriteLine(FormattableString.Invariant(line));
}
