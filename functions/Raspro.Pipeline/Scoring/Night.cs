namespace Raspro.Pipeline.Scoring;

/// <summary>The beats from one local noon to the next, summarized.</summary>
/// <param name="Date">The day on which the night began.</param>
/// <param name="From">The first beat.</param>
/// <param name="To">The last.</param>
/// <param name="ScoredMinutes">Those with enough usable beats.</param>
/// <param name="ApneaMinutes">Those called apnea. Null when none could be scored.</param>
/// <param name="Note">Why none could.</param>
public sealed record Night(DateOnly Date, DateTimeOffset From, DateTimeOffset To, int ScoredMinutes, int? ApneaMinutes, string? Note);

/// <summary>The part of a chart that follows beat intervals.</summary>
public sealed class Nights
{
    /// <summary>Nights with beats that are not summarized yet.</summary>
    public HashSet<DateOnly> Pending { get; init; } = [];

    /// <summary>Counts arrivals of beats, so that one during a summary is not forgotten.</summary>
    public long Revision { get; set; }

    public DateTimeOffset? DueAt { get; set; }

    public Night? Last { get; set; }
}
