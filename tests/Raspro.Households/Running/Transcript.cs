namespace Raspro.Households.Running;

/// <summary>What passed between the service and the phones. Each list is in order of time.</summary>
public sealed class Transcript
{
    public List<SentText> Texts { get; } = [];

    /// <summary>Texts that the provider accepted, and that nobody saw.</summary>
    public List<SentText> Lost { get; } = [];

    public List<Reply> Replies { get; } = [];
}

/// <summary>What the sender of a reply meant by it.</summary>
public enum Meaning
{
    Acknowledge,
    Snooze,
    Close,

    /// <summary>Words that are no command, though they may look like one.</summary>
    Chat,
}

public sealed record Reply(DateTimeOffset At, string Phone, string Body, Meaning Meaning, string Code, TimeSpan Snooze = default);
