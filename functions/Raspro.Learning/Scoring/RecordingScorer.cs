using Raspro.Clinical.Motifs;
using Raspro.Clinical.Recordings;
using Raspro.Learning.Anomaly;

namespace Raspro.Learning.Scoring;

/// <summary>
/// Scores one recording. With a baseline, the population model serves for that long from the first window,
/// and a model refitted to the clean windows in it serves from then on.
/// </summary>
public sealed class RecordingScorer(WindowModels models, TimeSpan? baseline = null) : IWindowScorer
{
    private readonly List<IReadOnlyDictionary<string, double>> recent = [];
    private readonly Queue<VitalStep> learned = [];
    private DateTimeOffset? baselineEnd;
    private RefitResult? refit;

    /// <summary>Once the recording has ended: why no personal model was used although a baseline was asked for, else null.</summary>
    public string? BaselineProblem => baseline is null || refit?.Model is not null ? null
        : refit?.Reason ?? (learned.Count < PersonalRefit.FewestSteps
            ? $"Not enough data yet: a personal model needs {PersonalRefit.FewestSteps} clean windows, and the baseline holds {learned.Count}."
            : "The recording ends within the baseline, so no window is left for a personal model to score.");

    public void AddMeanPressure(long timeMs, double value)
    {
    }

    public Window Score(Window window)
    {
        baselineEnd ??= window.Start + baseline;
        if (refit is null && window.Start >= baselineEnd)
        {
            refit = PersonalRefit.Fit([.. learned], AutoencoderModel.Population, models.Scorer, PersonalRefit.FewestSteps);
        }

        return models.Score(window, recent, refit?.Model);
    }

    public void Learn(Window window, bool clean)
    {
        if (clean && window.Start < baselineEnd && WindowModels.Step(window.Medians) is { IsEmpty: false } step)
        {
            learned.Enqueue(step);
            if (learned.Count > PersonalRefit.MostSteps)
            {
                learned.Dequeue();
            }
        }
    }
}
