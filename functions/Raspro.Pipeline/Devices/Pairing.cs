namespace Raspro.Pipeline.Devices;

/// <summary>Whose a device is, and whose it was.</summary>
public sealed class Pairing
{
    public int Version { get; set; }

    /// <summary>Oldest first.</summary>
    public List<Wearer> Wearers { get; init; } = [];

    public string? PatientId => Wearers.LastOrDefault()?.PatientId;

    /// <summary>Who wore it at a measured time. The first wearer also owns what it measured before it was paired.</summary>
    public string? PatientAt(long timeMs) => (Wearers.LastOrDefault(wearer => wearer.FromMs <= timeMs) ?? Wearers.FirstOrDefault())?.PatientId;
}

/// <summary>A null patient is a time when the device was nobody's.</summary>
public sealed record Wearer(string? PatientId, long FromMs);
