using Raspro.Learning.Hypotension;

namespace Raspro.Benchmarks;

/// <summary>The cost of one hypotension forecast over a full look-back.</summary>
internal sealed class ForecastBenchmark : IBenchmark
{
    private const int Calls = 20_000;

    public string Name => "forecast";

    public Task RunAsync(string[] options)
    {
        using var forecaster = new HypotensionForecaster();
        var nowMs = (long)HypotensionForecaster.LookBack.TotalMilliseconds;
        foreach (var stepMs in (long[])[60_000, 1000])
        {
            List<(long, double)> readings = [.. Enumerable.Range(0, (int)(nowMs / stepMs)).Select(at => (at * stepMs, 72 + (12 * Math.Sin(at))))];
            var best = Enumerable.Range(0, 3).Min(_ =>
            {
                var before = Environment.CpuUsage.TotalTime;
                for (var call = 0; call < Calls; call++)
                {
                    forecaster.Predict(readings, nowMs);
                }

                return (Environment.CpuUsage.TotalTime - before).TotalMicroseconds / Calls;
            });
            Console.WriteLine(FormattableString.Invariant($"A reading every {stepMs / 1000} s: {best:0} µs of CPU for a forecast (target under 1000)"));
        }

        return Task.CompletedTask;
    }
}
