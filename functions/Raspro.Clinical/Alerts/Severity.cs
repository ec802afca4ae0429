using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Alerts;

/// <summary>How bad a problem is.</summary>
/// <param name="Level">Decides how soon people must answer.</param>
/// <param name="Depth">Steps from normal that have lasted. For a silence, how many sensors are missing.</param>
/// <param name="Value">The reading that shows it, where one does.</param>
public sealed record Severity(AlertLevel Level, int Depth = 0, double? Value = null)
{
    public const string Unconfirmed = "unconfirmed";
    public const string ToRepeat = "once";

    /// <summary>The value's own symbol, as a level. Null where the plan gives the sensor no symbols.</summary>
    public int? SymbolLevel { get; init; }

    /// <summary>Its term in the alert's index.</summary>
    public double? Weight { get; init; }

    public double? MinutesToAct { get; init; }

    /// <summary>What a meter showed in place of a number, such as LO.</summary>
    public string? Shown { get; init; }

    /// <summary>A word or two to follow the value, such as <see cref="Unconfirmed"/>.</summary>
    public string? Note { get; init; }

    internal string Describe(string label)
    {
        var value = Value is { } known ? Shown ?? Finding.Format(known) : null;
        string?[] parts = [label, value, Symbol.Of(SymbolLevel), Note];
        return string.Join(' ', parts.OfType<string>());
    }
}

/// <summary>A reading, or a window, as it bears on a problem.</summary>
/// <param name="AtMs">When it was measured, by the service's clock.</param>
/// <param name="Source">Null for what no single source shows.</param>
/// <param name="StandsForMs">The time that it represents.</param>
/// <param name="Spot">It is a whole measurement by itself, and not one value in a stream.</param>
internal readonly record struct Evidence(long AtMs, string? Source, long StandsForMs, bool Spot)
{
    /// <summary>Its device measures every few minutes by itself.</summary>
    public bool Automatic { get; init; }
}

/// <summary>What a reading says of a problem's end.</summary>
internal enum Showing
{
    Normal,
    Abnormal,
    Critical,
}

/// <summary>The newest evidence of a problem at one level.</summary>
public sealed record Sighting(Severity Severity, long AtMs)
{
    /// <summary>Null for what no single source shows.</summary>
    public string? Source { get; init; }

    /// <summary>When it reached the service.</summary>
    public long HeardMs { get; init; }

    /// <summary>From when a source's readings are later than this. One of two clocks may be wrong, so another source counts from its arrival.</summary>
    internal long LaterFromMs(string? source) => Source is null || source == Source ? AtMs : Math.Max(AtMs, HeardMs);
}
