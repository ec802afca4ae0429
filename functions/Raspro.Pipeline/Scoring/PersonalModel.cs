using Raspro.Learning.Anomaly;

namespace Raspro.Pipeline.Scoring;

/// <summary>Which autoencoder serves a patient, and when it is next refitted.</summary>
public sealed class PersonalModel
{
    /// <summary>Clean windows before the first refit (Arpaia et al., 2022).</summary>
    public const int WindowsNeeded = 48;

    /// <summary>0 while the population model serves.</summary>
    public int Version { get; set; }

    /// <summary>True while this version has too few days of baseline to alert.</summary>
    public bool Provisional { get; set; }

    public DateTimeOffset? FittedAt { get; set; }

    /// <summary>Counted only until there are enough.</summary>
    public int CleanWindows { get; set; }

    public DateTimeOffset? RefitAt { get; set; }

    /// <summary>What came of the last refit.</summary>
    public string? Outcome { get; set; }

    /// <summary>Why the population model is serving in place of this version.</summary>
    public string? Fault { get; set; }

    public string Describe() => Fault is not null ? $"Population model in use: {Fault}"
        : Provisional ? $"Personal model, version {Version}. It opens no alert until it has {BaselineDays.Needed} days of baseline."
        : Version > 0 ? $"Personal model, version {Version}."
        : CleanWindows < WindowsNeeded ? $"Population model. Not enough data yet for a personal one: {WindowsNeeded - CleanWindows} more clean windows needed."
        : $"Population model. {Outcome ?? "A personal one is due."}";

    internal void CountCleanWindow(DateTimeOffset now)
    {
        if (CleanWindows < WindowsNeeded && ++CleanWindows == WindowsNeeded)
        {
            RefitAt ??= now;
        }
    }

    /// <summary>A model that cannot be read is replaced at the next chance.</summary>
    internal void NoteFault(int version, string? fault, DateTimeOffset now)
    {
        if (version == Version)
        {
            RefitAt = fault is not null && Fault is null ? now : RefitAt;
            Fault = fault;
        }
    }
}
