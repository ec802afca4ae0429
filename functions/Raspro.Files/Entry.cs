using System.Diagnostics.CodeAnalysis;
using Raspro.Clinical.Readings;

namespace Raspro.Files;

/// <summary>A reading or a refused value, packed into 16 bytes that sort by time and then by column.</summary>
[SuppressMessage("Design", "CA1036", Justification = "The order serves only sorting.")]
public readonly struct Entry(long timeMs, int sensor, double value, RefusalReason? refusal = null) : IComparable<Entry>
{
    private readonly long key = (timeMs << 16) | (long)(uint)(sensor << 8) | (refusal is { } reason ? (long)reason + 1 : 0);

    public long TimeMs => key >> 16;

    /// <summary>An index into <see cref="RecordingFile.Sensors"/>.</summary>
    public int Sensor => (int)(key >> 8) & 0xFF;

    /// <summary>In the sensor's own unit. When refused, it is kept only if it was out of range.</summary>
    public double Value { get; } = value;

    public bool IsRefused => (key & 0xFF) != 0;

    public RefusalReason Refusal => (RefusalReason)((key & 0xFF) - 1);

    public int CompareTo(Entry other) => key != other.key ? key.CompareTo(other.key) : Value.CompareTo(other.Value);
}
