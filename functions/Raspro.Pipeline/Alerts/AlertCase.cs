using Raspro.Clinical.Alerts;

namespace Raspro.Pipeline.Alerts;

public enum AlertState
{
    Open,
    Acknowledged,
    Snoozed,
    Cleared,
}

/// <summary>An episode as people handle it: who has been told, who has answered, and what happens next.</summary>
public sealed class AlertCase
{
    public required string Id { get; init; }

    public required AlertKind Kind { get; init; }

    /// <summary>While open, the present level. Once cleared, the highest that it reached.</summary>
    public AlertLevel Level { get; set; }

    public AlertState State { get; set; }

    /// <summary>What replies quote. It is never given to another alert. Null for an episode that was over when it arrived.</summary>
    public string? Code { get; set; }

    public required Finding Finding { get; set; }

    /// <summary>
    /// In measured time, as are <see cref="FindingAt"/>, <see cref="LastAbnormalAt"/> and, unless a person closed it, <see cref="ClosedAt"/>.
    /// </summary>
    public DateTimeOffset OpenedAt { get; set; }

    public DateTimeOffset FindingAt { get; set; }

    public DateTimeOffset LastAbnormalAt { get; set; }

    public DateTimeOffset? ClosedAt { get; set; }

    /// <summary>Null when the readings closed it.</summary>
    public string? ClosedBy { get; set; }

    /// <summary>The keys of every problem that it has held.</summary>
    public HashSet<string> ProblemKeys { get; init; } = [];

    /// <summary>Only imported or replayed readings show it, so nobody is texted.</summary>
    public bool History { get; init; }

    /// <summary>Who acknowledged or snoozed it.</summary>
    public string? AnsweredBy { get; set; }

    public Snooze? Snooze { get; set; }

    /// <summary>Since when an opening or a rise has waited to be texted.</summary>
    public DateTimeOffset? NewsSince { get; set; }

    /// <summary>Who was texted last in the escalation order.</summary>
    public string? Recipient { get; set; }

    /// <summary>Everyone who has been texted, less those whose last text failed.</summary>
    public HashSet<string> Told { get; init; } = [];

    /// <summary>Times that the whole escalation order has gone unanswered.</summary>
    public int Rounds { get; set; }

    /// <summary>When the next escalation or reminder is due.</summary>
    public DateTimeOffset? NextAt { get; set; }

    public bool Unreached { get; set; }

    /// <summary>The highest level that the patient has been texted about.</summary>
    public AlertLevel? PatientTold { get; set; }

    /// <summary>The last few texts whose failure has been acted on, since a report may come twice.</summary>
    public List<string> FailedTexts { get; init; } = [];

    /// <summary>The last SMS reply that was obeyed.</summary>
    public string? LastReply { get; set; }

    public int StepCount { get; set; }
}

/// <summary>Covers these problems at this level or lower, and nothing else.</summary>
public sealed record Snooze(DateTimeOffset Until, AlertLevel Level, string[] ProblemKeys);

/// <summary>One line of an alert's history. <c>At</c> is the service's time; <c>Who</c> is null for the service itself.</summary>
public sealed record AlertStep(string AlertId, int Number, DateTimeOffset At, string What, string? Who = null, string? Detail = null);

public sealed record AlertRef(string PatientId, string AlertId);

/// <summary>Finished episodes from a backlog, which get one text between them.</summary>
public sealed record Digest(string AlertId, int Count, DateTimeOffset From, DateTimeOffset To, AlertLevel Level, string Worst, DateTimeOffset DueAt);

/// <summary>Recipients that are not physicians. No physician's id can start with @.</summary>
public static class Recipients
{
    public const string Fallback = "@fallback";
    public const string Patient = "@patient";

    public static string Name(string recipient) => recipient.TrimStart('@');
}

public enum TextPurpose
{
    /// <summary>Asks for an answer. If it fails, the next person is texted.</summary>
    Alert,

    /// <summary>A backlog's summary. If it fails, the next person gets it.</summary>
    Digest,

    /// <summary>Asks for nothing.</summary>
    Information,
}

/// <summary>A text that a chart wants sent.</summary>
/// <param name="Id">The same on every repeat.</param>
/// <param name="AlertId">What it is about, if an alert.</param>
/// <param name="Recipient">A physician's id, or one of <see cref="Recipients"/>.</param>
/// <param name="Purpose">Decides what a failure leads to.</param>
/// <param name="Body">One segment.</param>
public sealed record OutboxText(string Id, string? AlertId, string Recipient, TextPurpose Purpose, string Body)
{
    /// <summary>A few words that stand for it in a bundle. Null for a text that is never held back.</summary>
    public string? BundleLine { get; init; }

    /// <summary>Higher goes first.</summary>
    public double Rank { get; init; }
}
