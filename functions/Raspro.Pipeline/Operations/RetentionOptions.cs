namespace Raspro.Pipeline.Operations;

/// <summary>How long things are kept, in days from when they were last stored: the settings in section <c>Raspro:Retention</c>.</summary>
public sealed class RetentionOptions
{
    public const string Section = "Raspro:Retention";

    // Longer than the hub keeps events, so that a replay never revises a window whose other readings are gone.
    private const int LeastDays = 8;
    private const int MostDays = 36_500;

    /// <summary>Readings, pulse waveforms and beats.</summary>
    public int RawDays { get; set; } = 90;

    /// <summary>Windows, nights, cleared alerts with their steps, and the audit trail.</summary>
    public int RecordDays { get; set; } = 3650;

    /// <summary>Texts, failed texts and quarantined messages.</summary>
    public int MessageDays { get; set; } = 30;

    internal IEnumerable<string> Validate()
    {
        foreach (var (name, days) in (IEnumerable<(string, int)>)[(nameof(RawDays), RawDays), (nameof(RecordDays), RecordDays),
            (nameof(MessageDays), MessageDays)])
        {
            if (days is < LeastDays or > MostDays)
            {
                yield return $"{Section}:{name} must be from {LeastDays} to {MostDays}.";
            }
        }

        if (RecordDays < RawDays)
        {
            yield return $"{Section}:{nameof(RecordDays)} must be at least {nameof(RawDays)}: windows and alerts outlive their readings.";
        }
    }
}
