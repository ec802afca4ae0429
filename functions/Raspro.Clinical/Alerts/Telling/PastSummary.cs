namespace Raspro.Clinical.Alerts.Telling;

/// <summary>Episodes that were over before anyone could be told. They get one text between them.</summary>
public sealed class PastSummary
{
    // The summary waits this long for a further episode from the same upload.
    private const long PauseMs = 40_000;

    /// <summary>The alert that was added last. A failure of the text is recorded on it.</summary>
    public required string AlertId { get; set; }

    public int Count { get; set; } = 1;

    public DateTimeOffset From { get; set; }

    public DateTimeOffset To { get; set; }

    public AlertLevel Level { get; set; }

    /// <summary>Each problem at its worst, gravest first.</summary>
    public List<PastProblem> Worst { get; init; } = [];

    /// <summary>When the first episode was added, and when the text is due if no other follows. By the service's clock.</summary>
    public long SinceMs { get; init; }

    /// <inheritdoc cref="SinceMs"/>
    public long DueMs { get; set; }

    internal static void Add(MonitorContext context, Alert alert, Problem problem, AlertLevel level)
    {
        var summary = context.State.Summary ??= new PastSummary { AlertId = alert.Id, From = alert.OpenedAt, SinceMs = context.NowMs };
        summary.Count += summary.AlertId == alert.Id ? 0 : 1;
        summary.AlertId = alert.Id;
        summary.From = alert.OpenedAt < summary.From ? alert.OpenedAt : summary.From;
        summary.To = alert.LastAbnormalAt > summary.To ? alert.LastAbnormalAt : summary.To;
        summary.Level = level > summary.Level ? level : summary.Level;
        summary.DueMs = context.NowMs + PauseMs;
        if (!summary.Worst.Exists(known => known.Problem.Key == problem.Key && known.Level >= level))
        {
            summary.Worst.RemoveAll(known => known.Problem.Key == problem.Key);
            summary.Worst.Insert(summary.Worst.Count(known => known.Level > level), new PastProblem(problem, level));
        }

        context.Stirred = true;
    }
}

public sealed record PastProblem(Problem Problem, AlertLevel Level);
