using MathNet.Numerics.Statistics;
using Raspro.Learning.Anomaly;
using Raspro.Research.Validation;

namespace Raspro.Research.Anomaly;

/// <summary>Does the score at the end of a stay tell septic patients from the others? It learns from the first 24 hours, and averages the last nine.</summary>
internal static class DeteriorationProtocol
{
    private const int BaselineHours = 24, FinalHours = 9, EarliestLabelHour = 30;
    private const string Name = "deterioration";

    public static bool Admits(VitalSeries stay) =>
        stay.SepsisHour is null or >= EarliestLabelHour
        && stay.Steps.Length >= BaselineHours + FinalHours
        && stay.Steps.Take(BaselineHours).Count(step => step.IsComplete) >= 16
        && stay.Steps.TakeLast(FinalHours).Count(step => step.IsComplete) >= 4;

    public static IEnumerable<Figure> Run(IEnumerable<VitalSeries> allStays, Monitoring monitoring)
    {
        var stays = allStays.Where(Admits).ToList();
        var models = stays.ConvertAll(stay => monitoring.Refit(stay.Steps.Take(BaselineHours)));
        var personal = Cases((stay, index) => FinalRatio(stay, models[index]));
        var (low, high) = Roc.AucInterval(personal);
        yield return new(Name, "stays", "septic", stays.Count(stay => stay.SepsisHour is not null), stays.Count);
        yield return new(Name, "personal model", "share promoted", models.Select(model => model.IsPersonal ? 1d : 0).Mean(), stays.Count);
        yield return new(Name, "personal model", "AUC", Roc.Auc(personal), stays.Count, Target: 0.71);
        yield return new(Name, "personal model", "AUC, 95% interval from", low, stays.Count);
        yield return new(Name, "personal model", "AUC, 95% interval to", high, stays.Count);
        yield return Auc(
            "personal model, with the long memory",
            (stay, _) => monitoring.RatiosAfter(stay, BaselineHours).TakeLast(FinalHours).Where(double.IsFinite).Mean());
        yield return Auc("population model", (stay, _) => FinalRatio(stay, monitoring.Population));
        yield return Auc("personal model without its network", (stay, index) => FinalRatio(stay, Monitoring.WithoutNetwork(models[index])));
        yield return Auc("z-score, own baseline", (stay, _) => FinalZScore(stay, OwnBaseline(stay)));
        yield return Auc("z-score, population baseline", (stay, _) => FinalZScore(stay, monitoring.Population.Baseline));

        double FinalRatio(VitalSeries stay, AutoencoderModel model) => monitoring.Ratios(model, stay.Steps).TakeLast(FinalHours).Where(double.IsFinite).Mean();

        List<(double Score, bool Actual)> Cases(Func<VitalSeries, int, double> score) =>
            [.. stays.Select((stay, index) => (score(stay, index), stay.SepsisHour is not null))];

        Figure Auc(string model, Func<VitalSeries, int, double> score) => new(Name, model, "AUC", Roc.Auc(Cases(score)), stays.Count);
    }

    private static Baseline OwnBaseline(VitalSeries stay)
    {
        var day = stay.Steps[..BaselineHours];

        // The floor is for an SpO2 that stays at 100 all day.
        return new Baseline(
            VitalStep.From(sensor => (float)VitalSeries.Values(day, sensor).Mean()),
            VitalStep.From(sensor => (float)Math.Max(1, VitalSeries.Values(day, sensor).StandardDeviation())));
    }

    private static double FinalZScore(VitalSeries stay, Baseline baseline) => stay.Steps.TakeLast(FinalHours)
        .SelectMany(step => Enumerable.Range(0, VitalStep.SensorCount).Select(sensor => (double)Math.Abs(baseline.Deviation(step, sensor))))
        .Where(double.IsFinite)
        .Mean();
}
