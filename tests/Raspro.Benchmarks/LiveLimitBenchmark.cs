using System.Collections.Concurrent;
using System.Diagnostics;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>
/// Raises the rate of the live benchmark's messages, half a minute at each step, until the service falls behind.
/// A thousand devices run their clocks fast, so a window still closes with every fifth message.
/// </summary>
internal sealed class LiveLimitBenchmark : IBenchmark
{
    private const int Devices = 1000;
    private const int StepSeconds = 30;

    public string Name => "live-limit";

    public async Task RunAsync(string[] options)
    {
        await using var ward = await LiveWard.OpenAsync(Devices);
        var firstSecond = DateTimeOffset.UtcNow.AddDays(-1).ToUnixTimeSeconds();
        long SecondOf(long message) => firstSecond + (message / Devices * 60) + (message % 5 * 60);
        long next = 0;

        // The first step must give each device enough messages to close a window.
        for (var (rate, held) = (200, true); held; rate += 100)
        {
            ConcurrentQueue<double> delays = [];
            List<Task> sends = [];
            var (before, watch) = (ward.Usage(), Stopwatch.StartNew());
            for (var i = 0; i < rate * StepSeconds; i++, next++)
            {
                var due = TimeSpan.FromSeconds((double)i / rate);
                if (due - watch.Elapsed is { TotalMilliseconds: >= 1 } wait)
                {
                    await Task.Delay(wait);
                }

                sends.Add(SendAsync(next, due));
            }

            await Task.WhenAll(sends);
            var (after, elapsed) = (ward.Usage(), watch.Elapsed.TotalSeconds);
            var lags = await Task.WhenAll(
                Enumerable.Range(1, 5).Select(back => ward.AwaitWindowAsync((int)((next - back) % Devices), (SecondOf(next - back) / 300 * 300) - 300)));
            var p99 = LiveWard.Percentile(delays, 0.99);
            held = p99 < 2 && lags.Max() < 5;
            Console.WriteLine(
                Invariant($"{rate} messages/s: {(held ? "held" : "not held")}. Acknowledged in {p99:0.00} s (p99), windows {lags.Max():0.0} s behind; ")
                + after.CoresSince(before, elapsed));

            async Task SendAsync(long message, TimeSpan due)
            {
                await ward.Links[(int)(message % Devices)].SendAsync(LiveWard.Message(SecondOf(message)));
                delays.Enqueue((watch.Elapsed - due).TotalSeconds);
            }
        }
    }
}
