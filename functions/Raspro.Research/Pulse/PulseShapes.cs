using Raspro.Learning.Networks;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>Clean pulse trains made from a single beat, for shapes that the intensive care recordings lack.</summary>
internal static class PulseShapes
{
    private const int Length = 1875;

    /// <summary>Repeats the beat that lies between two times, in seconds.</summary>
    public static LabelledPulse Repeat(Waveform waveform, double onset, double end)
    {
        var beat = waveform.Values[(int)Math.Round(onset * Waveform.RateHz)..Math.Min(waveform.Length, (int)Math.Round(end * Waveform.RateHz) + 1)];
        var period = beat.Length - 1;
        return Train([.. beat[..period].Select((value, at) => value - ((beat[period] - beat[0]) * at / period))]);
    }

    /// <summary>A systolic wave, a reflected one and a run-off. Young arteries reflect a tall, separate wave; a cold finger gives almost a sine.</summary>
    public static LabelledPulse Invent(SeededRandom random)
    {
        var period = 30 + random.Next(40);
        if (random.Chance(0.14f))
        {
            var (second, phase) = (Math.Max(0, random.Uniform(-0.15f, 0.5f)), random.Uniform(-0.8f, 0.8f));
            return Train(
                [.. Enumerable.Range(0, period).Select(at => MathF.Tau * at / period)
                    .Select(angle => MathF.Sin(angle) + (second * MathF.Sin((2 * angle) + phase)))]);
        }

        var scale = MathF.Sqrt(period / 55f);
        var (rise, fall, delay) = (random.Uniform(2.2f, random.Chance(0.3f) ? 8 : 5) * scale, random.Uniform(3, 8) * scale, random.Uniform(12, 23) * scale);
        var (echo, echoWidth, runOff) = (random.Uniform(0.1f, 0.65f), rise * random.Uniform(1.2f, 2.2f), random.Chance(0.5f) ? random.Uniform(0, 0.5f) : 0);
        var beat = new float[period];
        for (var at = -period; at < 3 * period; at++)
        {
            beat[(at + period) % period] +=
                Bell(at, at < 0 ? rise : fall) + (echo * Bell(at - delay, echoWidth)) + (runOff * Bell(at, at < 0 ? rise : period / 2.2f));
        }

        return Train(beat);

        static float Bell(float distance, float width) => MathF.Exp(-distance * distance / (2 * width * width));
    }

    private static LabelledPulse Train(float[] beat)
    {
        var period = beat.Length;
        var steepest = Enumerable.Range(0, period).MaxBy(at => beat[(at + 1) % period] - beat[(at + period - 1) % period]);
        return new LabelledPulse(
            [.. Enumerable.Range(0, Length).Select(at => beat[at % period])],
            [.. Enumerable.Range(0, Length / period).Select(index => steepest + (index * period))],
            [.. Enumerable.Repeat(Quality.Clean, Length)]);
    }
}
