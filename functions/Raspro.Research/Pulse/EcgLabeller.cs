using MathNet.Numerics.Statistics;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

internal enum Quality : byte
{
    /// <summary>Not judged, and left out of the error networks' training.</summary>
    Unsure,
    Clean,
    Error,

    /// <summary>The ECG is in doubt too, so nothing is learned here.</summary>
    Unknown,
}

/// <summary>A waveform at 62.5 Hz with algorithm-made labels: each beat's steepest rise, and each sample's quality.</summary>
internal sealed record LabelledPulse(float[] Values, int[] Upslopes, Quality[] Qualities);

/// <summary>
/// Labels a recording by its ECG. A pulse is clean when it follows its R wave by the usual delay, has the shape of its neighbours,
/// and no other rise competes with it. The intervals play no part, so an irregular rhythm with clean beats is clean.
/// </summary>
internal static class EcgLabeller
{
    private const int Block = 1875, LongestDelay = 64, Slack = 4;

    /// <summary>One piece for each 30 s that has a usable ECG.</summary>
    public static IEnumerable<LabelledPulse> Label(PulseData data, string set, PulseRecord record)
    {
        var samples = record.Samples();
        var ecg = data.Table(set, record.Name + ".ecg_beats.csv.gz");
        var beats = ecg.Numbers("sample")
            .Zip(ecg.Numbers("both_leads"), (sample, both) => (At: (int)Math.Round(sample * Waveform.RateHz / record.RateHz), Sure: both == 1))
            .ToArray();
        var (resampler, length) = (new Resampler(record.RateHz), (int)(Block / Waveform.RateHz * record.RateHz));
        for (var block = 0; (block + 1) * length <= samples.Length; block++)
        {
            var piece = samples[(block * length)..((block + 1) * length)];
            var inside = beats.Select(beat => beat with { At = beat.At - (block * Block) }).Where(beat => beat.At is > -LongestDelay and < Block).ToArray();
            if (inside.Length >= 12 && inside.Count(beat => beat.Sure) >= 0.9 * inside.Length && Array.TrueForAll(piece, double.IsFinite)
                && piece.Max() > piece.Min())
            {
                yield return Label(Waveform.Of(piece, resampler), inside);
            }
        }
    }

    internal static LabelledPulse Label(Waveform waveform, (int At, bool Sure)[] ecg)
    {
        var slopes = waveform.Slopes;
        var cap = slopes.Select(Math.Abs).Percentile(95);
        var delay = Enumerable.Range(4, LongestDelay).MaxBy(lag => ecg.Sum(beat => Math.Clamp(slopes.ElementAtOrDefault(beat.At + lag), -cap, cap)));
        ecg = [.. ecg.Where(beat => beat.At + delay > 0 && beat.At + delay < waveform.Length - 1)];
        var rises = Array.ConvertAll(ecg, beat => waveform.Steepest(beat.At + delay, Slack));
        var likeness = Likeness(slopes, rises);
        var usual = rises.Select(rise => slopes[rise]).Median();
        var qualities = new Quality[waveform.Length];
        Array.Fill(qualities, Quality.Unknown);

        List<int> upslopes = [];
        for (var beat = 0; beat < rises.Length; beat++)
        {
            // An early beat's weak pulse comes later than the others.
            var weak = slopes[rises[beat]] < 0.5 * usual;
            var rise = weak ? waveform.Steepest(rises[beat] + 1, Slack) : rises[beat];
            var found = slopes[rise] > 0.1 * usual && waveform.Steepest(rise, 3) == rise && (weak || likeness[beat] > 0.3);
            if (found && (upslopes.Count == 0 || rise - upslopes[^1] > 10))
            {
                upslopes.Add(rise);
            }

            if (beat > 0 && beat + 1 < rises.Length && ecg[beat].Sure && ecg[beat + 1].Sure && rises[beat + 1] > rise)
            {
                var (from, to) = (Math.Max(0, rises[beat] - 8), Math.Max(0, rises[beat + 1] - 8));
                var rival = slopes.Take(Math.Min(rise + 14, to)..to).DefaultIfEmpty().Max() / usual;
                var around = (likeness[beat - 1] + likeness[beat + 1]) / 2;

                // A full pulse between well-formed beats means that the ECG missed one, not that the pulse is wrong.
                var quality = rival > 0.6 && likeness[beat] > 0.85 && around > 0.85 ? Quality.Unknown
                    : rival < 0.6 && slopes[rise] < 2.5 * usual && ((likeness[beat] > 0.87 && around > 0.6) || (weak && around > 0.9)) ? Quality.Clean
                    : (likeness[beat] < 0.65 && around < 0.8) || slopes[rise] > 3.5 * usual || rival > 1.5 ? Quality.Error
                    : Quality.Unsure;
                qualities.AsSpan(from..Math.Max(from, to)).Fill(quality);
            }
        }

        return new LabelledPulse(waveform.Values, [.. upslopes], qualities);
    }

    /// <summary>
    /// The slope from 0.13 s before a beat's steepest rise to 0.24 s after, centred and of length one: a dot product of two is their correlation.
    /// </summary>
    private static float[] Shape(float[] slopes, int upslope)
    {
        var (shape, mean, squares) = (new float[24], 0f, 1e-30f);
        for (var at = 0; at < shape.Length; at++)
        {
            shape[at] = slopes[Math.Clamp(upslope - 8 + at, 0, slopes.Length - 1)];
            mean += shape[at] / shape.Length;
        }

        foreach (ref var value in shape.AsSpan())
        {
            value -= mean;
            squares += value * value;
        }

        foreach (ref var value in shape.AsSpan())
        {
            value /= MathF.Sqrt(squares);
        }

        return shape;
    }

    /// <summary>How well each beat, given by its steepest rise, correlates with the mean shape of the others.</summary>
    private static double[] Likeness(float[] slopes, int[] upslopes)
    {
        var shapes = Array.ConvertAll(upslopes, upslope => Shape(slopes, upslope));
        var sum = new float[shapes.FirstOrDefault()?.Length ?? 0];
        foreach (var shape in shapes)
        {
            for (var at = 0; at < sum.Length; at++)
            {
                sum[at] += shape[at];
            }
        }

        return Array.ConvertAll(shapes, shape =>
        {
            double product = 0, squares = 1e-12;
            for (var at = 0; at < sum.Length; at++)
            {
                var others = sum[at] - shape[at];
                (product, squares) = (product + (others * shape[at]), squares + (others * others));
            }

            return product / Math.Sqrt(squares);
        });
    }
}
