namespace Raspro.Households.Truth;

/// <summary>The truth about one value: who wore the sensor, and when. A null value is a mark for no signal.</summary>
public sealed record Reading(string Patient, Sensor Sensor, double? Value, DateTimeOffset TakenAt)
{
    /// <summary>What the device's clock said, if it has one.</summary>
    public DateTimeOffset? StampedAt { get; init; }

    /// <summary>The true time at which that clock last stepped or froze, if it has.</summary>
    public DateTimeOffset? ClockUpsetAt { get; init; }

    /// <summary>An artefact of a second or two in a 1 Hz stream, which says nothing about the patient.</summary>
    public bool IsStray { get; init; }
}
