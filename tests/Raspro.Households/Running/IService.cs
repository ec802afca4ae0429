namespace Raspro.Households.Running;

/// <summary>
/// The system under test, as its users meet it. It is opened with the household's start and fallback number.
/// Each call gives the true time, which never goes back, and returns when the service has finished all that follows from it.
/// </summary>
public interface IService
{
    /// <summary>No timer is due before this, so the runner may skip to it. Null when there is no timer.</summary>
    DateTimeOffset? NextDueAt { get; }

    Task SetPhysicianAsync(DateTimeOffset at, string id, string phone);

    /// <summary>Admits a patient, or replaces their team and plan. Physicians are in the order of escalation.</summary>
    Task SetPatientAsync(DateTimeOffset at, string id, string? phone, IReadOnlyList<string> physicians, string planJson);

    /// <summary>The device may be someone else's until now.</summary>
    Task PairAsync(DateTimeOffset at, string device, string patient);

    Task ReceiveTelemetryAsync(DateTimeOffset at, string device, string json);

    /// <summary>Values by sensor key, each in the sensor's own unit.</summary>
    Task TypeAsync(DateTimeOffset at, string patient, IReadOnlyDictionary<string, double> values);

    Task ReceiveReplyAsync(DateTimeOffset at, string phone, string body);

    /// <summary>The provider reports that a text which it accepted was not delivered.</summary>
    Task FailDeliveryAsync(DateTimeOffset at, SentText text);

    /// <summary>From now on the provider refuses texts to this phone, or accepts them again.</summary>
    void SetRefusing(string phone, bool refusing);

    /// <summary>Runs the timers that are due.</summary>
    Task AdvanceAsync(DateTimeOffset to);

    /// <summary>The texts offered to the provider since the last call, oldest first, with those that it refused.</summary>
    IReadOnlyList<SentText> TakeTexts();
}

/// <param name="Accepted">False when the provider refused it.</param>
/// <param name="Tag">Whatever the service needs to know the text again in a delivery report.</param>
public sealed record SentText(DateTimeOffset At, string Phone, string Body, bool Accepted = true, string? Tag = null);
