using Raspro.Clinical.Motifs;
using Raspro.Learning.Scoring;
using Raspro.Pipeline.Ingest;

namespace Raspro.Pipeline.Stages;

/// <summary>
/// One patient's closed windows on their way from Summarize through Score to Assess. The chart keeps them pending
/// until Assess has saved them, so a job that is lost, repeated or overtaken does no harm.
/// </summary>
/// <param name="PatientId">Whose they are.</param>
/// <param name="Revision">Of the readings that were summarized.</param>
/// <param name="PlanVersion">Of the plan that quantized them.</param>
/// <param name="ModelVersion">Of the personal model; 0 for none.</param>
/// <param name="FromMs">The first window's start.</param>
/// <param name="ToMs">Every window before this is in the job, or has no readings.</param>
/// <param name="Windows">Oldest first.</param>
/// <param name="Recent">The few windows before the first; once scored, the last few.</param>
internal sealed record WindowJob(
    string PatientId,
    long Revision,
    int PlanVersion,
    int ModelVersion,
    long FromMs,
    long ToMs,
    List<Window> Windows,
    List<RecentWindow> Recent)
{
    /// <summary>Whether the plan asks for the hypotension forecast.</summary>
    public bool Forecast { get; init; }

    /// <summary>The id of the patient's zone, in which the autoencoder reads the time of day. Null is UTC.</summary>
    public string? TimeZone { get; init; }

    /// <summary>Set for a patient who has a cuff calibration.</summary>
    public PressureBasis? Pressure { get; init; }

    /// <summary>Why the personal model could not be used.</summary>
    public string? ModelFault { get; init; }
}

/// <summary>A window as stored. <c>Clean</c> says that a model may learn from it.</summary>
public sealed record StoredWindow(Window Window, int PlanVersion, long Revision, bool Clean);
