using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>The rule that labels a clean beat's points, as samples. One that the waveform lacks is -1.</summary>
internal readonly record struct Landmarks(int O, int W, int S, int Z)
{
    // Samples on either side of W: enough for a sine at 30 bpm.
    private const int LongestRise = 33;

    /// <summary>O and S are where the rise through <paramref name="w"/> starts and ends. Z is the first peak of the slope after the steepest fall.</summary>
    public static Landmarks Of(Waveform waveform, int w, int next)
    {
        var (values, slopes) = (waveform.Values, waveform.Slopes);

        // A slope this small counts as level, so that a creeping baseline does not carry the onset far back.
        var level = 0.04f * slopes[w];
        var (o, s) = (w, w);
        while (o > 0 && w - o < LongestRise && values[o] - values[o - 1] > level)
        {
            o--;
        }

        while (s < values.Length - 1 && s - w < LongestRise && values[s + 1] > values[s])
        {
            s++;
        }

        var (z, end) = (s + 1, Math.Min(Math.Min(w + 36, next - 6), values.Length - 2));
        while (z < end && !(slopes[z] > slopes[z - 1] && slopes[z] >= slopes[z + 1] && z - w >= 12))
        {
            z++;
        }

        return new Landmarks(o > 0 && o < w ? o : -1, w, s > w && s < values.Length - 1 ? s : -1, z < end ? z : -1);
    }

    public int At(PulsePoint point) => point switch
    {
        PulsePoint.O => O,
        PulsePoint.W => W,
        PulsePoint.S => S,
        _ => Z,
    };
}
