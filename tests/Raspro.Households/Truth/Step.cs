namespace Raspro.Households.Truth;

/// <summary>Something that happens to the service, at a true time.</summary>
public abstract record Step(DateTimeOffset At);

public sealed record PhysicianSet(DateTimeOffset At, Physician Physician) : Step(At);

/// <summary>Admits a patient, or changes their plan or team.</summary>
public sealed record PatientSet(DateTimeOffset At, Patient Patient) : Step(At);

public sealed record DevicePaired(DateTimeOffset At, string Device, string Patient) : Step(At);

/// <summary>The service gets <c>Json</c> alone. <c>Readings</c> is the truth about it.</summary>
public sealed record MessageArrived(DateTimeOffset At, string Device, string Json, IReadOnlyList<Reading> Readings) : Step(At);

/// <summary>An earlier message comes again, byte for byte.</summary>
public sealed record MessageResent(DateTimeOffset At, string Device, string Json) : Step(At);

public sealed record ValuesTyped(DateTimeOffset At, string Patient, IReadOnlyList<Reading> Readings) : Step(At);

public sealed record PhoneChanged(DateTimeOffset At, string Phone, PhoneState State) : Step(At);

public enum PhoneState
{
    Working,

    /// <summary>The provider refuses each text to it.</summary>
    Refusing,

    /// <summary>The provider accepts each text, and later reports that it was not delivered.</summary>
    Losing,
}
