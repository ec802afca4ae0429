using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Pulse;

/// <summary>Waveforms whose beats are known. Their shape is none that training uses.</summary>
internal static class Pulses
{
    public static double[] Regular(double bpm, double rateHz = 100, double seconds = 30) => Of(() => 60 / bpm, rateHz, seconds).Samples;

    /// <summary>Each beat is two gamma-shaped waves, the second a reflection.</summary>
    public static (double[] Samples, List<double> Onsets) Of(Func<double> nextInterval, double rateHz, double seconds, Func<double>? nextHeight = null)
    {
        var (samples, onsets) = (new double[(int)(rateHz * seconds)], new List<double>());
        for (double onset = -2.7, interval = nextInterval(); onset < seconds; onset += interval, interval = nextInterval())
        {
            onsets.Add(onset);
            var (crest, height) = (0.16 * Math.Pow(interval, 0.4), nextHeight?.Invoke() ?? 1);
            for (var at = Math.Max(0, (int)Math.Ceiling(onset * rateHz)); at < Math.Min(samples.Length, (onset + 2.5) * rateHz); at++)
            {
                var since = ((at / rateHz) - onset) / crest;
                samples[at] += height * (Wave(since) + (0.35 * Wave((since - 1.5) / 1.3)));
            }
        }

        return (samples, onsets.FindAll(onset => onset > 0));

        static double Wave(double time) => time > 0 ? Math.Pow(time * Math.Exp(1 - time), 3) : 0;
    }

    /// <summary>White noise, or with a memory near one a random walk.</summary>
    public static double[] Noise(int count, double memory, int seed)
    {
        var (random, value) = (new SeededRandom(seed), 0d);
        return [.. Enumerable.Range(0, count).Select(_ => value = (memory * value) + random.Normal())];
    }
}
