using Raspro.Learning.Networks;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>Plays a labelled pulse at another heart rate and rhythm. As in a real heart, diastole usually takes most of a slowing.</summary>
internal sealed class Rhythm(SeededRandom random)
{
    /// <summary>The samples are about one unit high. The upslopes and qualities are at 62.5 Hz, whatever the rate of the samples.</summary>
    public (double[] Samples, List<int> Upslopes, Quality[] Qualities) Play(LabelledPulse source, double seconds, double rateHz)
    {
        var beats = source.Upslopes;
        var usual = beats.Length > 1 ? (double)(beats[^1] - beats[0]) / (beats.Length - 1) : 50;

        // Half keep about their own rate. The others get one from 28 to 230 bpm, as far as their shape allows.
        var natural = random.Chance(0.5f);
        var stretch =
            natural ? random.Uniform(0.85f, 1.15f) : Math.Clamp(60 * Waveform.RateHz / (28 * Math.Pow(230d / 28, random.NextFloat())) / usual, 0.33, 3.2);
        stretch = Math.Max(stretch, 16 / usual);
        var systole = natural ? stretch : Math.Pow(stretch, stretch > 1 && random.Chance(0.65f) ? random.Uniform(0, 0.55f) : random.Uniform(0.7f, 1));
        var irregularity = random.Chance(natural ? 0.1f : 0.3f) ? random.Uniform(0.1f, 0.4f) : 0.02f;
        var (samples, qualities) = (new double[(int)(seconds * rateHz)], new Quality[(int)(seconds * Waveform.RateHz) + 1]);
        var position = (double)random.Uniform(1, (float)Math.Max(2, source.Values.Length - (qualities.Length / stretch) - 40));
        var (next, pause, gain, wanted) = (Array.FindIndex(beats, beat => beat > position) is >= 0 and var first ? first : beats.Length, 0d, 1d, 1d);
        List<int> upslopes = [];
        Array.Fill(qualities, Quality.Unknown);
        for (var at = 0; at < samples.Length && position < source.Values.Length - 3; at++)
        {
            var now = at * Waveform.RateHz / rateHz;
            samples[at] = gain * Interpolate(source.Values, position);
            qualities.AsSpan((int)now, Math.Min(3, qualities.Length - (int)now)).Fill(source.Qualities[(int)position]);

            // The extra time of a beat is a smooth bump over the later part of its interval.
            var phase = next > 0 && next < beats.Length ? (position - beats[next - 1]) / (beats[next] - beats[next - 1]) : 0;
            var bump = phase is > 0.35 and < 0.9 ? Math.Pow(Math.Sin(Math.PI * (phase - 0.35) / 0.55), 2) / 0.275 : 0;
            var pace = Math.Max(0.4 * systole, systole + (pause * bump));
            gain += (wanted - gain) * Math.Min(1, 3 * bump / rateHz);
            position += Waveform.RateHz / rateHz / pace;
            if (next < beats.Length && position >= beats[next])
            {
                upslopes.Add((int)Math.Round(now + (Waveform.RateHz / rateHz) - ((position - beats[next++]) * pace)));
                var change = Math.Exp(irregularity * random.Uniform(-1.2f, 1.7f));
                (pause, wanted) = ((stretch * change) - systole, change * random.Uniform(0.9f, 1.1f));
            }

            samples.AsSpan(at, position < source.Values.Length - 3 ? 1 : samples.Length - at).Fill(samples[at]);
        }

        Reshape(samples);
        return (samples, upslopes, qualities);
    }

    /// <summary>Catmull and Rom's cubic.</summary>
    private static double Interpolate(float[] values, double position)
    {
        var at = (int)position;
        double t = position - at, a = values[at - 1], b = values[at], c = values[at + 1], d = values[at + 2];
        return b + (0.5 * t * (c - a + (t * ((2 * a) - (5 * b) + (4 * c) - d + (t * ((3 * (b - c)) + d - a))))));
    }

    /// <summary>Scales to a height of one, and sharpens or blunts the peaks.</summary>
    private void Reshape(double[] samples)
    {
        var mean = samples.Average();
        var height = 1e-12 + (3.6 * samples.Average(sample => Math.Abs(sample - mean)));
        var bend = random.Uniform(-0.3f, 0.3f);
        foreach (ref var sample in samples.AsSpan())
        {
            sample = (sample - mean) / height;
            sample += bend * Math.Min(sample * sample, 0.6);
        }
    }
}
