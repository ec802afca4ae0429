using Raspro.Clinical.Alerts;
using Raspro.Clinical.Readings;

namespace Raspro.Pipeline.Storage.Formats;

/// <summary>The parts of a format 1 chart that later formats hold in another shape.</summary>
internal sealed record ChartFormat1(
    ChartFormat1.IntakePart Intake,
    ChartFormat1.EpisodesPart Episodes,
    List<ChartFormat1.CasePart> Cases,
    ChartFormat1.DigestPart? Digest,
    ChartFormat1.MeasurementsPart Measurements)
{
    internal sealed record IntakePart(long ClockLagMs, DateTimeOffset? HeardAt, WatchPart Watch, List<BreachPart> OldBreaches, List<string> Fingerprints);

    internal sealed record WatchPart(Dictionary<string, TrackPart> Tracks, long ChangedMs, bool Stuck);

    internal sealed record TrackPart(long? LastMs, double LastValue, long? RefusedSinceMs, long? LastRefusedMs, RefusalReason? Fault);

    internal sealed record BreachPart(DateTimeOffset At);

    internal sealed record EpisodesPart(List<EpisodePart> Open, int AnomalyRun, int ForecastRun);

    internal sealed record EpisodePart(string Id, AlertLevel PeakLevel, List<ProblemPart> Problems);

    internal sealed record ProblemPart(Problem Problem, List<SightingPart> Sightings);

    internal sealed record SightingPart(AlertLevel Level, DateTimeOffset At, int WindowsSince);

    internal sealed record CasePart(string Id, DateTimeOffset? NewsSince);

    internal sealed record DigestPart(string AlertId, int Count, DateTimeOffset From, DateTimeOffset To, AlertLevel Level, string Worst, DateTimeOffset DueAt);

    internal sealed record MeasurementsPart(DangerPart? Danger);

    internal sealed record DangerPart(Finding Finding, long MeasuredMs, DateTimeOffset ReportAt);
}
