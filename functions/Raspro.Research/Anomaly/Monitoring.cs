using Raspro.Learning.Anomaly;

namespace Raspro.Research.Anomaly;

/// <summary>Refits and scores as the service does: a refit that is not promoted leaves the population model in place.</summary>
internal sealed class Monitoring(AutoencoderModel population, AnomalyScorer scorer)
{
    public AutoencoderModel Population => population;

    public AutoencoderModel Refit(IEnumerable<VitalStep> history) =>
        PersonalRefit.Fit([.. history], population, scorer, PersonalRefit.FewestSteps).Model ?? population;

    /// <summary>Score over threshold at each step; NaN where there is no score. Empty steps are skipped, not shown to the model.</summary>
    public double[] Ratios(AutoencoderModel model, VitalStep[] steps)
    {
        var results = scorer.ScoreSeries(model, VitalSeries.WithData(steps));
        var next = 0;
        return Array.ConvertAll(steps, step => !step.IsEmpty && results[next++] is { } result ? result.Score / result.Threshold : double.NaN);
    }
}
