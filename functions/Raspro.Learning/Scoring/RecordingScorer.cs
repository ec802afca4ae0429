using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Rules;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Recordings;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Hypotension;

namespace Raspro.Learning.Scoring;

/// <summary>
/// Scores one recording. With a baseline, the population model serves for that long from the first window,
/// and a model refitted to the clean windows in it serves from then on.
/// </summary>
public sealed class RecordingScorer(WindowModels models, CarePlan plan, TimeSpan? baseline = null) : IWindowScorer
{
    private readonly List<IReadOnlyDictionary<string, double>> recent = [];
    private readonly List<(long TimeMs, double Value)> meanPressures = [];
    private readonly Queue<(VitalStep Step, bool Clean)> learned = [];
    private DateTimeOffset? baselineEnd;
    private RefitResult? refit;
    private int warningsLearned;

    /// <summary>Once the recording has ended: what the user should know about the baseline that they asked for, or null.</summary>
    public string? BaselineNote => baseline is null ? null
        : refit?.Model is not null ? warningsLearned == 0 ? null
            : $"The baseline holds under {PersonalRefit.FewestSteps} windows with no alert, "
                + $"so the personal model also learned from {warningsLearned} at warning level."
        : (refit?.Reason ?? (learned.Count < PersonalRefit.FewestSteps
            ? $"Not enough data yet: a personal model needs {PersonalRefit.FewestSteps} clean windows, and the baseline holds {learned.Count}."
            : "The recording ends within the baseline, so no window is left for a personal model to score.")) + " The population's model was used throughout.";

    public void AddMeanPressure(long timeMs, double value)
    {
        if (plan.Models.Forecast)
        {
            meanPressures.Add((timeMs, value));
        }
    }

    public Window Score(Window window)
    {
        baselineEnd ??= window.Start + baseline;
        if (refit is null && window.Start >= baselineEnd)
        {
            // Whoever names a baseline says that it is the patient's usual state. Where the plan warns through much of it,
            // a mild departure is taken as usual too. An urgent or critical one never is.
            var clean = learned.Count(each => each.Clean);
            warningsLearned = clean >= PersonalRefit.FewestSteps ? 0 : learned.Count - clean;
            refit = PersonalRefit.Fit(
                [.. learned.Where(each => each.Clean || warningsLearned > 0).Select(each => each.Step)], AutoencoderModel.Population, models.Scorer,
                PersonalRefit.FewestSteps);
        }

        window = models.Score(window, recent, refit?.Model);
        if (!plan.Models.Forecast)
        {
            return window;
        }

        var oldestMs = (window.End - HypotensionForecaster.LookBack).ToUnixTimeMilliseconds();
        meanPressures.RemoveAll(pressure => pressure.TimeMs < oldestMs);
        return models.Forecast(window, meanPressures);
    }

    public void Learn(Window window, bool clean)
    {
        if (window.Start < baselineEnd && (clean || IsOnlyAWarning(window)) && WindowModels.Step(window.Medians) is { IsEmpty: false } step)
        {
            learned.Enqueue((step, clean));
            if (learned.Count > PersonalRefit.MostSteps)
            {
                learned.Dequeue();
            }
        }
    }

    private bool IsOnlyAWarning(Window window) => !window.Doubtful && Grading.LevelOf(window, plan) == AlertLevel.Warning
        && window.Sensors.All(
            row => plan.Sensors[row.Key].Critical is not { } limit || (limit.Direction(row.Value.Min) == 0 && limit.Direction(row.Value.Max) == 0));
}
