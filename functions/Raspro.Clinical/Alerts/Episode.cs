using System.Globalization;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts;

/// <summary>One alert, from its opening until it clears. All times are measured times.</summary>
public sealed class Episode
{
    // While other problems keep an episode open, one that has passed is remembered for this many times as long as clearing takes.
    // Its return before then is the same news; after that it is a relapse, and raises the alert again.
    private const int MemoryFactor = 4;

    /// <summary>Made from the opening time and the kind, so that a repeat gives the same id and ids sort by time.</summary>
    public required string Id { get; init; }

    public required AlertKind Kind { get; init; }

    public required DateTimeOffset OpenedAt { get; init; }

    public DateTimeOffset LastAbnormalAt { get; set; }

    /// <summary>Falls only after a long milder spell, so that a relapse is a rise again.</summary>
    public AlertLevel Level { get; set; }

    public AlertLevel PeakLevel { get; set; }

    /// <summary>The latest finding at the present level.</summary>
    public required Finding Finding { get; set; }

    public DateTimeOffset FindingAt { get; set; }

    public List<OpenProblem> Problems { get; init; } = [];

    public static Episode Open(AlertKind kind, DateTimeOffset at, Finding finding, DateTimeOffset? evidenceAt = null)
    {
        var id = string.Create(CultureInfo.InvariantCulture, $"{at.UtcDateTime:yyyyMMdd'T'HHmmss}Z-{kind.ToString().ToLowerInvariant()}");
        var episode = new Episode { Id = id, Kind = kind, OpenedAt = at, LastAbnormalAt = at, Finding = finding, FindingAt = at };
        episode.Add(finding, at, evidenceAt);
        return episode;
    }

    /// <summary>Returns true when the level rose or a new problem joined.</summary>
    /// <param name="finding">What was found.</param>
    /// <param name="at">A reading's time, or a window's end.</param>
    /// <param name="evidenceAt">For a window, its start: the end belongs to the next window, which may well be normal.</param>
    public bool Add(Finding finding, DateTimeOffset at, DateTimeOffset? evidenceAt = null)
    {
        var rose = finding.Level > Level;
        var joined = false;
        foreach (var problem in finding.Problems)
        {
            var open = Problems.Find(each => each.Problem.Key == problem.Key);
            if (open is null)
            {
                Problems.Add(open = new OpenProblem { Problem = problem });
                joined = true;
            }

            open.See(problem, finding.Level, evidenceAt ?? at);
        }

        if (rose || joined || (finding.Level == Level && at >= FindingAt))
        {
            (Finding, FindingAt) = (finding, at);
        }

        Level = rose ? finding.Level : Level;
        PeakLevel = PeakLevel > Level ? PeakLevel : Level;
        LastAbnormalAt = at > LastAbnormalAt ? at : LastAbnormalAt;
        return rose || joined;
    }

    internal bool IsOver(CarePlan plan) =>
        Problems.TrueForAll(open => open.Sightings.TrueForAll(sighting => sighting.WindowsSince >= plan.Alerts.ClearAfterWindows));

    /// <summary>Counts a window, already added if it alerted, toward the end of each problem whose sensors it holds.</summary>
    internal void Age(Window window, Finding? finding, CarePlan plan)
    {
        foreach (var open in Problems)
        {
            var watched = open.Problem.Sensors.Where(sensor => Kind != AlertKind.Vitals || plan.Sensors.ContainsKey(sensor));
            if (watched.All(window.Medians.ContainsKey))
            {
                open.Age(window, plan.Alerts.ClearAfterWindows * MemoryFactor);
            }
        }

        Problems.RemoveAll(open => open.Sightings.Count == 0);
        if (Problems.Count > 0)
        {
            Level = Problems.Max(open => open.Sightings.Max(sighting => sighting.Level));
            if (Finding.Level > Level)
            {
                (Finding, FindingAt) = finding is null
                    ? (new Finding(Level, Problems.ConvertAll(open => open.Problem)), LastAbnormalAt)
                    : (finding, window.End);
            }
        }
    }
}

/// <summary>A problem in an episode, with when it was last seen at each level.</summary>
public sealed class OpenProblem
{
    public required Problem Problem { get; set; }

    public List<Sighting> Sightings { get; init; } = [];

    internal void See(Problem problem, AlertLevel level, DateTimeOffset at)
    {
        Problem = problem;
        if (!Sightings.Exists(sighting => sighting.Level >= level && sighting.At >= at))
        {
            Sightings.RemoveAll(sighting => sighting.Level <= level && sighting.At <= at);
            Sightings.Add(new Sighting(level, at, 0));
        }
    }

    internal void Age(Window window, int forgetAfterWindows)
    {
        for (var i = 0; i < Sightings.Count; i++)
        {
            if (Sightings[i].At < window.Start)
            {
                Sightings[i] = Sightings[i] with { WindowsSince = Sightings[i].WindowsSince + 1 };
            }
        }

        Sightings.RemoveAll(sighting => sighting.WindowsSince >= forgetAfterWindows);
    }
}

public sealed record Sighting(AlertLevel Level, DateTimeOffset At, int WindowsSince);
