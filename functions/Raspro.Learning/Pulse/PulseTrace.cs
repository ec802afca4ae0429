namespace Raspro.Learning.Pulse;

/// <summary>A picture of an analysis that is small enough to store with each measurement: about 4 KB of JSON for 30 s, and under 30 KB for any.</summary>
/// <param name="Seconds">The length of the waveform.</param>
/// <param name="Hr">Beats a minute.</param>
/// <param name="Levels">The upright waveform from 0 to 255, evenly spaced from its start to its end. Empty when the input was refused.</param>
/// <param name="Beats">O, W, S and Z in milliseconds (-1 where not found), then the score.</param>
/// <param name="Doubtful">The stretches that cannot be trusted.</param>
/// <param name="Version">Of the stored form.</param>
public sealed record PulseTrace(double Seconds, double? Hr, byte[] Levels, IReadOnlyList<int[]> Beats, IReadOnlyList<Stretch> Doubtful, int Version = 1)
{
    /// <summary>A longer waveform is drawn up to here.</summary>
    public const double LongestSeconds = 120;

    public static PulseTrace Of(PulseAnalysis analysis)
    {
        var values = analysis.Waveform?.Values.Take((int)(LongestSeconds * Waveform.RateHz)).ToArray() ?? [];
        var seconds = values.Length > 0 ? (values.Length - 1) / Waveform.RateHz : Math.Min(analysis.Seconds, LongestSeconds);
        return new PulseTrace(
            Math.Round(seconds, 3),
            analysis.Hr is { } hr ? Math.Round(hr, 1) : null,
            Quantize(values),
            [.. analysis.Beats.Where(beat => (beat.Z ?? beat.S ?? beat.W) <= seconds)
                .Select(beat => (int[])[Milliseconds(beat.O), Milliseconds(beat.W), Milliseconds(beat.S), Milliseconds(beat.Z), beat.Score])],
            [.. analysis.Doubtful.Where(stretch => stretch.From < seconds)
                .Select(stretch => new Stretch(Math.Round(stretch.From, 2), Math.Round(Math.Min(stretch.To, seconds), 2)))]);

        static int Milliseconds(double? time) => time is { } found ? (int)Math.Round(found * 1000) : -1;
    }

    /// <summary>Scaled to the usual height of two seconds of signal, so that a jolt is cut off and the pulse stays readable.</summary>
    private static byte[] Quantize(float[] values)
    {
        if (values.Length == 0)
        {
            return [];
        }

        var heights = values.Chunk(125).Select(block => block.Max() - block.Min()).Order().ToArray();
        var limit = Math.Max(1.2f * heights[heights.Length / 2], 0.02f * heights[^1]);
        var (low, high) = (Math.Max(values.Min(), -limit), Math.Min(values.Max(), limit));
        return Array.ConvertAll(values, value => high > low ? (byte)Math.Round(255 * Math.Clamp((value - low) / (high - low), 0, 1)) : (byte)128);
    }
}
