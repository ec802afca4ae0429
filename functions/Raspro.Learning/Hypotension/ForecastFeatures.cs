namespace Raspro.Learning.Hypotension;

/// <summary>What the SVM reads. A change here needs a new <see cref="FormatVersion"/> and a model trained again.</summary>
internal static class ForecastFeatures
{
    public const int FormatVersion = 3, Count = 7;
    public const int Minutes = 180, FewestMinutes = 10, FreshMinutes = 60;

    private const int MotifMinutes = 5, HalfLifeMinutes = 30;

    // In mmHg. Beyond the floor and ceiling a value is often a flushed or damped line, and says no more about the risk than they do.
    private const double Floor = 45, Ceiling = 100, Low = 65;

    // The training records' medians, which stand in where a vital is missing.
    private const double UsualShockIndex = 0.71, UsualPulsePressure = 0.81;

    private static readonly PressureSymbols Symbols = new(breadth: 5, stepsBelow: 3, stepsAbove: 7);
    private static readonly double[] Recency = [.. Enumerable.Range(0, Minutes).Select(minute => Math.Pow(0.5, (Minutes - 1d - minute) / HalfLifeMinutes))];

    /// <summary>Why these minutes cannot be scored, or null when they can.</summary>
    public static string? Shortfall(double[] minutes) =>
        minutes.Count(double.IsFinite) is < FewestMinutes and var count
            ? FormattableString.Invariant(
                $"not enough data yet: the forecast needs valid mean pressure in {FewestMinutes} of the last {Minutes} minutes, and has it in {count}")
        : minutes.Length - 1 - Array.FindLastIndex(minutes, double.IsFinite) is >= FreshMinutes and var age
            ? FormattableString.Invariant(
                $"not enough data yet: the forecast needs a valid mean pressure in the last {FreshMinutes} minutes, and the newest is {age} minutes old")
        : null;

    /// <summary>From <see cref="Minutes"/> values, oldest first. Null when there is a <see cref="Shortfall"/>. A gap is left out, never filled.</summary>
    public static float[]? Of(double[] minutes, OtherVitals others)
    {
        if (Shortfall(minutes) is not null)
        {
            return null;
        }

        Span<double> sorted = stackalloc double[Minutes];
        var count = 0;
        double weight = 0, sum = 0, squares = 0, low = 0;
        for (var minute = 0; minute < Minutes; minute++)
        {
            if (double.IsFinite(minutes[minute]))
            {
                var value = sorted[count++] = Math.Clamp(minutes[minute], Floor, Ceiling);
                weight += Recency[minute];
                sum += Recency[minute] * value;
                squares += Recency[minute] * value * value;
                low += value <= Low ? Recency[minute] : 0;
            }
        }

        sorted[..count].Sort();
        var spread = Math.Sqrt(Math.Max(0, (squares / weight) - Math.Pow(sum / weight, 2)));
        var latest = PressureMinutes.LatestMedian(minutes);
        var shockIndex = others.Hr / others.Sbp ?? UsualShockIndex;
        var pulsePressure = (others.Sbp - others.Dbp) / latest ?? UsualPulsePressure;
        return
        [
            (float)Math.Clamp(latest, Floor, Ceiling),
            (float)RecentMotif(minutes),
            (float)sorted[count / 10],
            (float)Math.Sqrt(low / weight),
            (float)Math.Log(1 + spread),

            // Ratios beyond these limits come from a damped or flushed line.
            (float)Math.Clamp(shockIndex, 0.3, 1.5),
            (float)Math.Clamp(pulsePressure, 0.2, 1.5),
        ];
    }

    private static double RecentMotif(double[] minutes)
    {
        var motifs = Symbols.Motifs(minutes, MotifMinutes);
        double weight = 0, sum = 0;
        for (var window = 0; window < motifs.Length; window++)
        {
            if (double.IsFinite(motifs[window]))
            {
                weight += Recency[window * MotifMinutes];
                sum += Recency[window * MotifMinutes] * motifs[window];
            }
        }

        return sum / weight;
    }
}
