using Raspro.Learning.Networks;

namespace Raspro.Research.Pulse;

/// <summary>Spoils a waveform whose pulse is about one unit high, as home measurements are spoiled.</summary>
internal sealed class Corruption(SeededRandom random)
{
    /// <summary>What any sensor adds: breathing, drift, electronic noise and coarse steps.</summary>
    public void AddBackground(Span<double> samples, double rateHz)
    {
        AddNoise(samples, rateHz, random.Uniform(0.1f, 0.45f), 1, Scale(0.01, 0.35));
        var (hiss, step) = (random.Chance(0.5f) ? Scale(0.008, 0.12) : 0, random.Chance(0.1f) ? Scale(0.01, 0.12) : 0);
        foreach (ref var sample in samples)
        {
            sample += hiss * Noise();
            sample = step > 0 ? Math.Round(sample / step) * step : sample;
        }
    }

    /// <summary>Adds one fault. Returns the samples that are an error however little they changed, and whether the pulse is gone from them.</summary>
    public (Range Spoiled, bool Pulseless) AddFault(Span<double> samples, double rateHz)
    {
        var length = random.Chance(0.25f) ? samples.Length : Math.Min(samples.Length, (int)(Scale(0.4, 5) * rateHz));
        var from = random.Next(samples.Length - length + 1);
        var part = samples.Slice(from, length);
        switch (random.Next(20))
        {
            case < 9:
                Move(part, rateHz, Scale(0.1, 2.5));
                return (default, false);
            case < 11:
                Jolt(samples[from..], rateHz);
                return (default, false);
            case < 13:
                Clip(part);
                return (from..(from + length), false);
            case < 14:
                // A dropout holds the last value, or reads as a rail.
                part.Fill(random.Chance(0.5f) ? part[0] : Signed(1, 30));
                return (from..(from + length), true);
            default:
                TakeFingerOff(part, rateHz);
                return (from..(from + length), true);
        }
    }

    private void Move(Span<double> part, double rateHz, double size)
    {
        var motion = new double[part.Length];
        AddNoise(motion, rateHz, Scale(0.5, 6), Scale(0.5, 3), size);
        AddNoise(motion, rateHz, Scale(0.4, 8), 0.7, size * random.Uniform(0, 0.6f));
        for (var at = 0; at < part.Length; at++)
        {
            part[at] += motion[at] * Math.Min(1, Math.Min(at, part.Length - at) / (0.15 * rateHz));
        }
    }

    /// <summary>The sensor shifts on the skin: a step that decays quickly, as a spike, or hardly at all.</summary>
    private void Jolt(Span<double> rest, double rateHz)
    {
        var (height, rise, decay) = (Signed(0.8, 10), Scale(0.01, 0.15) * rateHz, Scale(0.05, 5) * rateHz);
        for (var at = 0; at < rest.Length; at++)
        {
            rest[at] += height * Math.Min(1, at / rise) * Math.Exp(-at / decay);
        }
    }

    private void Clip(Span<double> part)
    {
        var sorted = part.ToArray();
        Array.Sort(sorted);
        var (low, high) =
            (sorted[random.Chance(0.5f) ? 0 : (int)(sorted.Length * random.Uniform(0, 0.35f))], sorted[(int)(sorted.Length * random.Uniform(0.4f, 0.6f))]);
        foreach (ref var sample in part)
        {
            sample = Math.Clamp(sample, low, high);
        }
    }

    /// <summary>Only ambient light is left: white noise, a random walk or a wavering.</summary>
    private void TakeFingerOff(Span<double> part, double rateHz)
    {
        var (level, size, memory) =
            (random.Chance(0.5f) ? part[0] : Signed(1, 30), Scale(0.01, 1), random.Next(4) switch { 0 => 0, 1 => 1, _ => random.Uniform(0.5f, 1) });
        var wavering = random.Chance(0.4f);
        var noise = 0d;
        foreach (ref var sample in part)
        {
            noise = (noise * memory) + (wavering ? 0 : size * Noise());
            sample = level + noise;
        }

        if (wavering)
        {
            AddNoise(part, rateHz, Scale(0.3, 7), Scale(0.5, 2), size);
        }
    }

    /// <summary>White noise through a resonator of the given frequency and quality factor, scaled to a root mean square.</summary>
    private void AddNoise(Span<double> samples, double rateHz, double hertz, double quality, double size)
    {
        var radius = Math.Exp(-Math.PI * hertz / quality / rateHz);
        var feedback = 2 * radius * Math.Cos(Math.Tau * hertz / rateHz);
        var noise = new double[samples.Length];
        double last = 0, before = 0, squares = 1e-12;
        for (var at = -(int)rateHz; at < noise.Length; at++)
        {
            (last, before) = (Noise() + (feedback * last) - (radius * radius * before), last);
            noise[Math.Max(at, 0)] = last;
            squares += at < 0 ? 0 : last * last;
        }

        var gain = size / Math.Sqrt(squares / noise.Length);
        for (var at = 0; at < noise.Length; at++)
        {
            samples[at] += gain * noise[at];
        }
    }

    // Uniform with a variance of one: the filters that follow make it Gaussian, at a fraction of the cost.
    private double Noise() => random.Uniform(-1.732f, 1.732f);

    /// <summary>Uniform in the logarithm.</summary>
    private double Scale(double low, double high) => low * Math.Pow(high / low, random.NextFloat());

    private double Signed(double low, double high) => Scale(low, high) * (random.Chance(0.5f) ? 1 : -1);
}
