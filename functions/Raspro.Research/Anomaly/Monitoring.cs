using Raspro.Clinical.Motifs;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Scoring;

namespace Raspro.Research.Anomaly;

/// <summary>Refits and scores as the service does: a refit that is not promoted leaves the population model in place.</summary>
internal sealed class Monitoring(AutoencoderModel population, AnomalyScorer scorer)
{
    public AutoencoderModel Population => population;

    /// <summary>Zero weights reconstruct every step as the usual value, which shows what the rest of the score achieves alone.</summary>
    public static AutoencoderModel WithoutNetwork(AutoencoderModel model) =>
        new(model.IsPersonal, new float[model.Weights.Length], model.Baseline, model.Thresholds, model.Prior);

    public AutoencoderModel Refit(IEnumerable<VitalStep> history, bool enoughDays = false) =>
        PersonalRefit.Fit([.. history], population, scorer, PersonalRefit.FewestSteps, enoughDays).Model ?? population;

    /// <summary>Score over threshold at each step; NaN where there is no score. Empty steps are skipped, not shown to the model.</summary>
    public double[] Ratios(AutoencoderModel model, VitalStep[] steps)
    {
        var results = scorer.ScoreSeries(model, VitalSeries.WithData(steps));
        var next = 0;
        return Array.ConvertAll(steps, step => !step.IsEmpty && results[next++] is { } result ? result.Score / result.Threshold : double.NaN);
    }

    /// <summary>
    /// Refits to a record's first steps as if they were days enough to alert on, and gives score over threshold at each later step.
    /// Unlike <see cref="Ratios"/>, it has the long memory. NaN where there is no score.
    /// </summary>
    public double[] RatiosAfter(VitalSeries record, int baselineSteps)
    {
        var model = Refit(record.Steps.Take(baselineSteps), enoughDays: true);
        var length = TimeSpan.FromDays(1) / record.StepsPerDay;
        var firstEnd = DateTimeOffset.UnixEpoch.AddHours(record.Steps[0].Context.Hour ?? 0);
        List<RecentWindow> recent = [];
        List<double> ratios = [];
        foreach (var (at, step) in record.Steps.Index())
        {
            var window = WindowAnomaly.CarryMemory(ToWindow(step, firstEnd + (at * length), length), recent.LastOrDefault());
            if (at >= baselineSteps && !step.IsEmpty && recent.Count == AutoencoderModel.SequenceLength)
            {
                window = WindowAnomaly.Score(window, recent, model, scorer, TimeZoneInfo.Utc);
            }

            WindowModels.Remember(recent, window);
            ratios.Add(window.Anomaly?.Score / window.Anomaly?.Threshold ?? double.NaN);
        }

        return [.. ratios.Skip(baselineSteps)];
    }

    private static Window ToWindow(VitalStep step, DateTimeOffset end, TimeSpan length)
    {
        var medians = VitalStep.Sensors.Index()
            .Where(sensor => float.IsFinite(step[sensor.Index]))
            .ToDictionary(sensor => sensor.Item, sensor => (double)step[sensor.Index]);
        return new Window(end - length, end, new Dictionary<string, SensorSummary>(), medians, Ami: 0);
    }
}
