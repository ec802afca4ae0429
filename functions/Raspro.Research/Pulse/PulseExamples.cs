using Raspro.Learning.Networks;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>An endless supply of labelled windows, each from a clip with a new rate, shape, sensor and fault.</summary>
internal sealed class PulseExamples(IReadOnlyList<LabelledPulse> recorded, IReadOnlyList<LabelledPulse> repeated, SeededRandom random)
{
    /// <summary>The label of a window from which a network learns nothing.</summary>
    public const int Skip = -1;

    public const int WindowsPerClip = 64;

    private const double ClipSeconds = 7;

    // The slope of what was added, over that of the pulse, both as root mean squares.
    private const double StillClean = 0.5, AnError = 0.75, Drowned = 2.5;

    private readonly Resampler[] sensors = [new(25), new(30), new(50), new(62.5), new(62.5), new(62.5)];
    private readonly LabelledPulse[] invented = [.. Enumerable.Range(0, 1500).Select(_ => PulseShapes.Invent(random))];
    private readonly Corruption corruption = new(random);
    private readonly Rhythm rhythm = new(random);

    /// <summary>Writes one clip's windows to the given rows of the inputs and of each network's labels.</summary>
    public void Write(ReadOnlySpan<int> rows, float[] inputs, int[][] labels)
    {
        var (waveform, beats, qualities) = Clip();
        var windows = new PulseWindows(waveform);
        foreach (var row in rows)
        {
            var window = random.Next(windows.Count);
            windows.Write(window, inputs.AsSpan(row * PulseWindows.Inputs, PulseWindows.Inputs));
            var start = PulseWindows.TargetStart(window);
            var from = Math.Max(start, 0);
            var target = qualities.AsSpan(from..Math.Min(start + PulseWindows.Target, waveform.Length));
            var (unknown, first, last) = (target.Contains(Quality.Unknown), target.IndexOf(Quality.Error), target.LastIndexOf(Quality.Error));
            for (var point = PulsePoint.S; point <= PulsePoint.Z; point++)
            {
                labels[(int)point][row] = unknown ? Skip : Nearest(beats, point, start);
            }

            var unjudged = first < 0 && (unknown || target.Contains(Quality.Unsure));
            labels[(int)PulsePoint.ES][row] =
                unjudged ? Skip : first < 0 ? PulseVotes.None : target[..first].Contains(Quality.Clean) ? from - start + first : 0;
            labels[(int)PulsePoint.EE][row] =
                unjudged ? Skip : last < 0 ? PulseVotes.None : target[last..].Contains(Quality.Clean) ? from - start + last : PulseWindows.Target - 1;
        }
    }

    /// <summary>Above 187 bpm a target region can hold a point twice; the one nearer its middle is the label.</summary>
    private static int Nearest(List<Landmarks> beats, PulsePoint point, int start)
    {
        var best = PulseVotes.None;
        foreach (var beat in beats)
        {
            var position = beat.At(point) - start;
            best = beat.At(point) >= 0 && position >= 0 && Math.Abs(position - 9.5) < Math.Abs(best - 9.5) ? position : best;
        }

        return best;
    }

    /// <summary>How much was added around each sample, relative to the pulse.</summary>
    private static double[] Disturbance(Waveform clean, Waveform spoiled)
    {
        var (added, power) = (new double[clean.Length], 1e-12);
        for (var at = 0; at < added.Length; at++)
        {
            // The slope over 0.1 s, so that the fine ripple of a camera counts for less than a movement.
            var (before, after) = (Math.Max(at - 3, 0), Math.Min(at + 3, added.Length - 1));
            double pulse = clean.Values[after] - clean.Values[before], change = spoiled.Values[after] - spoiled.Values[before] - pulse;
            added[at] = change * change;
            power += pulse * pulse / added.Length;
        }

        return Array.ConvertAll(Waveform.MovingMean(added, 12), mean => Math.Sqrt(Math.Max(mean, 0) / power));
    }

    private (Waveform Waveform, List<Landmarks> Beats, Quality[] Qualities) Clip()
    {
        var sources = random.NextFloat() switch { < 0.7f => recorded, < 0.82f when repeated.Count > 0 => repeated, _ => invented };
        var sensor = sensors[random.Next(sensors.Length)];
        var (samples, upslopes, qualities) = rhythm.Play(sources[random.Next(sources.Count)], ClipSeconds, sensor.RateHz);
        var clean = Waveform.Of(samples, sensor);
        if (random.Chance(0.7f))
        {
            corruption.AddBackground(samples, sensor.RateHz);
        }

        var (spoiled, pulseless) = random.Chance(0.45f) ? corruption.AddFault(samples, sensor.RateHz) : default;
        var (from, to) = (spoiled.Start.Value * Waveform.RateHz / sensor.RateHz, spoiled.End.Value * Waveform.RateHz / sensor.RateHz);
        var waveform = Waveform.Of(samples, sensor);
        var disturbance = Disturbance(clean, waveform);
        for (var at = 0; at < waveform.Length; at++)
        {
            qualities[at] = qualities[at] == Quality.Unknown ? Quality.Unknown
                : (at >= from && at < to) || disturbance[at] > AnError ? Quality.Error
                : disturbance[at] > StillClean && qualities[at] == Quality.Clean ? Quality.Unsure
                : qualities[at];
        }

        List<Landmarks> beats = [];
        foreach (var (index, near) in upslopes.Index())
        {
            var w = waveform.Steepest(clean.Steepest(near, 2), 2);
            if (w > 0 && w < waveform.Length - 1 && disturbance[w] < Drowned && waveform.Slopes[w] > 0 && !(pulseless && w >= from && w < to))
            {
                beats.Add(Landmarks.Of(waveform, w, index + 1 < upslopes.Count ? upslopes[index + 1] : int.MaxValue));
            }
        }

        return (waveform, beats, qualities);
    }
}
