using Raspro.Clinical.Alerts;

namespace Raspro.Pipeline.Messaging;

public enum TextState
{
    Waiting,

    /// <summary>Held by storm control. A bundle carries it.</summary>
    Bundled,
    Accepted,
    Delivered,
    Failed,
}

/// <summary>One text to one phone. Sending the same id to the same number twice sends it once.</summary>
public sealed record Text(string Id, string To, string Body)
{
    /// <summary>The alerts that it carries, which go to the next person if it fails.</summary>
    public IReadOnlyList<ChartText> About { get; init; } = [];

    /// <inheritdoc cref="OutboxText.BundleLine"/>
    public string? BundleLine { get; init; }

    /// <inheritdoc cref="OutboxText.Rank"/>
    public double Rank { get; init; }

    /// <summary>Its body, such as a sign-in code, is wiped once it has been sent.</summary>
    public bool Secret { get; init; }

    public TextState State { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public int Attempts { get; init; }

    /// <summary>While a worker is sending it, the end of its lease; after a failed try, the time of the next.</summary>
    public DateTimeOffset NotBefore { get; init; }

    /// <summary>Names the attempt that holds the lease.</summary>
    public Guid Lease { get; init; }

    /// <summary>With <see cref="FirstSentAt"/>, lets a provider recognise a repeat.</summary>
    public Guid RequestId { get; init; }

    public DateTimeOffset FirstSentAt { get; init; }

    public string? Reason { get; init; }

    /// <summary>Whether a rank is that of an urgent or critical alert, or above.</summary>
    internal static bool IsUrgent(double rank) => rank >= (int)AlertLevel.Urgent;
}

public sealed record ChartText(string PatientId, OutboxText Text);

/// <summary>From format 1. Points at a text, or with a null id at a phone that holds warnings.</summary>
public sealed record UnfinishedText(string PhoneKey, string? TextId, double Rank, DateTimeOffset Since);

/// <summary>For the operator's list.</summary>
public sealed record FailedText(DateTimeOffset At, string To, string Reason, IReadOnlyList<string> PatientIds);
