using System.Text;

namespace Raspro.Files;

public enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What a file cannot say for itself. Null leaves a matter to the file's own evidence.</summary>
public sealed record ReadingSettings
{
    /// <summary>The zone of times that carry none.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public char? DecimalMark { get; init; }

    public Encoding? Encoding { get; init; }

    public string? Sheet { get; init; }

    /// <summary>When a recording with elapsed times, or with times of day alone, began.</summary>
    public string? Start { get; init; }

    /// <summary>Units by sensor key. They override the header's.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    /// <summary>Headings by what they hold: a sensor key, <c>time</c>, <c>date</c>, <c>bp</c>, or the name of a numeric column.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>Where assumptions, refusals and progress go.</summary>
    public TextWriter Messages { get; init; } = Console.Error;

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
