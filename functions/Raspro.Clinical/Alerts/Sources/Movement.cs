namespace Raspro.Clinical.Alerts.Sources;

/// <summary>How hard a source's steps say that the patient is working, or lately was. Times are by the source's clock.</summary>
public sealed class Movement
{
    private const long MinuteMs = 60_000;

    // Each minute of a faster pace closes this share of the gap to it, as the pulse does.
    private const double Rise = 0.6;

    // Afterward the effort halves in this time. It is slower than a fit person's recovery.
    private const double HalfLifeMinutes = 12;

    // No step count stands for longer than this, or for a faster pace than this.
    private const long LongestReportMs = 60 * MinuteMs;
    private const double FastestCadence = 200;

    // A count over this pace is a running total or a fault. Counters hold back some steps until they are sure of a walk.
    private const double ImpossibleCadence = 300;
    private const double HeldBackSteps = 30;

    /// <summary>The time of the newest step count.</summary>
    public long? ReportMs { get; set; }

    /// <summary>Steps in the minute of that count.</summary>
    public double MinuteSteps { get; set; }

    /// <summary>In steps a minute, as it stood when that minute began.</summary>
    public double Effort { get; set; }

    /// <summary>Takes the steps since the source's last count.</summary>
    internal void Take(long timeMs, double steps)
    {
        if (timeMs < ReportMs)
        {
            return;
        }

        var sinceMs = timeMs - ReportMs ?? MinuteMs;
        if (steps > HeldBackSteps + (ImpossibleCadence * sinceMs / MinuteMs))
        {
            steps = 0;
        }

        var minutes = (timeMs / MinuteMs) - (ReportMs / MinuteMs) ?? 1;
        if (minutes > 0)
        {
            Effort = Faded(WithMinute(), minutes - 1);
            MinuteSteps = 0;
        }

        // A count that covers several minutes is spread over them.
        var coveredMs = Math.Clamp(timeMs - ReportMs ?? 0, MinuteMs, LongestReportMs);
        MinuteSteps += steps * MinuteMs / coveredMs;
        Effort = coveredMs > 2 * MinuteMs ? Math.Max(Effort, Math.Min(MinuteSteps, FastestCadence)) : Effort;
        ReportMs = timeMs;
    }

    /// <summary>The effort at a time, in steps a minute. Steps say nothing of a time well before them.</summary>
    internal double EffortAt(long timeMs)
    {
        if (ReportMs is not { } reportMs || timeMs < reportMs - (2 * MinuteMs))
        {
            return 0;
        }

        return Faded(Math.Max(Effort, WithMinute()), Math.Max(0, ((timeMs - reportMs) / (double)MinuteMs) - 1));
    }

    private static double Faded(double effort, double minutes) => minutes == 0 ? effort : effort * Math.Pow(0.5, minutes / HalfLifeMinutes);

    private double WithMinute()
    {
        var cadence = Math.Min(MinuteSteps, FastestCadence);
        return cadence > Effort ? Effort + (Rise * (cadence - Effort)) : Math.Max(cadence, Faded(Effort, 1));
    }
}
