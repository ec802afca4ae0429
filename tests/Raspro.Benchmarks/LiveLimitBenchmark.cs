using System.Collections.Concurrent;
using System.Diagnostics;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>
/// Finds the highest rate of the live benchmark's messages that each build keeps up with: up in long strides, then back by halves.
/// The devices run their clocks fast, so a window still closes with every fifth message.
/// </summary>
internal sealed class LiveLimitBenchmark : IBenchmark
{
    // In messages a second.
    private const int Stride = 200;
    private const int FinestStride = 50;

    public string Name => "live-limit";

    public async Task RunAsync(string[] options)
    {
        var chosen = new Options(options, ["--devices", "--from", "--to", "--seconds", .. Build.OptionNames]);
        var (from, to) = (chosen.Number("--from", 600), chosen.Number("--to", int.MaxValue));
        List<int> limits = [];
        foreach (var build in await Build.ChooseAsync(chosen))
        {
            Console.WriteLine(build.Name);
            await using var ward = await LiveWard.OpenAsync(build, chosen.Number("--devices", 1000));
            var load = new Load(ward, chosen.Number("--seconds", 20));
            await load.WarmUpAsync(from / 2);
            limits.Add(await FindLimitAsync(load, from, to));
            Console.WriteLine(Invariant($"{build.Name} held {limits[^1]} messages/s"));
        }

        if (limits is [var baseline, var current])
        {
            var gain = (double)current / baseline;
            Console.WriteLine(Invariant($"{gain:0.00} times the rate of {Build.BaselineCommit} (target: at least 1.5)"));
        }
    }

    private static async Task<int> FindLimitAsync(Load load, int from, int to)
    {
        var (held, failed) = (0, from);
        while (await load.HoldsAsync(failed))
        {
            held = failed;
            failed += Stride;
            if (failed > to)
            {
                return held;
            }
        }

        while (failed - held > FinestStride)
        {
            var rate = held + (Math.Max(1, (failed - held) / FinestStride / 2) * FinestStride);
            (held, failed) = await load.HoldsAsync(rate) ? (rate, failed) : (held, rate);
        }

        return held;
    }

    /// <summary>Sends from each device in turn. Every step begins with no backlog, since the one before waits for its own.</summary>
    private sealed class Load(LiveWard ward, int stepSeconds)
    {
        private const int WindowSeconds = 300;

        // A rate a twentieth over the limit is a second behind after twenty seconds.
        private const double SlowestAcknowledgementSeconds = 1;
        private const double SlowestWindowSeconds = 5;

        private readonly long firstSecond = DateTimeOffset.UtcNow.AddDays(-1).ToUnixTimeSeconds();
        private long next;

        private int Devices => ward.Links.Count;

        /// <summary>Has the code compiled, and gives each device enough messages to close a window.</summary>
        public async Task WarmUpAsync(int rate)
        {
            await SendAsync(rate, Math.Max(6 * Devices, rate * stepSeconds));
            await AwaitWindowsAsync();
        }

        public async Task<bool> HoldsAsync(int rate)
        {
            var (before, watch) = (ward.Usage(), Stopwatch.StartNew());
            var p99 = LiveWard.Percentile(await SendAsync(rate, rate * stepSeconds), 0.99);
            var cores = ward.Usage().CoresSince(before, watch.Elapsed.TotalSeconds);
            var lag = await AwaitWindowsAsync();
            var held = p99 < SlowestAcknowledgementSeconds && lag < SlowestWindowSeconds;
            var verdict = held ? "held" : "not held";
            Console.WriteLine(Invariant($"{rate,5}/s: {verdict}. Acknowledged in {p99:0.00} s (p99), windows {lag:0.0} s behind; {cores}"));
            return held;
        }

        private long SecondOf(long message) => firstSecond + (message / Devices * 60) + (message % Devices % 5 * 60);

        /// <summary>Returns the seconds from when each message was due until it was acknowledged.</summary>
        private async Task<ConcurrentQueue<double>> SendAsync(int rate, int messages)
        {
            ConcurrentQueue<double> delays = [];
            List<Task> sends = [];
            var watch = Stopwatch.StartNew();
            for (var i = 0; i < messages; i++, next++)
            {
                var due = TimeSpan.FromSeconds((double)i / rate);
                if (due - watch.Elapsed is { TotalMilliseconds: >= 1 } wait)
                {
                    await Task.Delay(wait);
                }

                sends.Add(SendOneAsync(next, due));
            }

            await Task.WhenAll(sends);
            return delays;

            async Task SendOneAsync(long message, TimeSpan due)
            {
                await ward.Links[(int)(message % Devices)].SendAsync(LiveWard.Message(SecondOf(message)));
                delays.Enqueue((watch.Elapsed - due).TotalSeconds);
            }
        }

        // One of the last five messages has just closed a window.
        private async Task<double> AwaitWindowsAsync()
        {
            var lags = Enumerable.Range(1, 5).Select(back => next - back).Select(message =>
                ward.AwaitWindowAsync((int)(message % Devices), ((SecondOf(message) / WindowSeconds) - 1) * WindowSeconds));
            return (await Task.WhenAll(lags)).Max();
        }
    }
}
