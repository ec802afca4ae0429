using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;
using Raspro.Research.Validation;

namespace Raspro.Research.Anomaly;

/// <summary>
/// The protocol of Arpaia et al.: of 60 samples, 48 refit the model and 12 test it. Their volunteers went for a short run; here a synthetic
/// exertion is added to two of the 12 real samples, and the other ten count as normal whatever happened to the patient.
/// </summary>
internal static class ExertionProtocol
{
    private const int Fitted = 48, Tested = 12, Anomalies = 2, Draws = 10, MostRunsPerRecord = 5;
    private const string Name = "synthetic exertion";

    public static IEnumerable<Figure> Run(string label, IEnumerable<VitalSeries> records, Monitoring monitoring, bool hasTargets)
    {
        var runs = records
            .SelectMany(record => record.Steps.Where(step => float.IsFinite(step.Hr)).Chunk(Fitted + Tested)
                .Where(steps => steps.Length == Fitted + Tested)
                .Take(MostRunsPerRecord)
                .Select(steps => (record.Record, Steps: steps, Model: monitoring.Refit(steps[..Fitted]))))
            .ToList();
        var people = runs.DistinctBy(run => run.Record).Count();
        var full = Test(strength: 1);
        yield return new(Name, label, "true positive rate", full.TruePositiveRate, people, hasTargets ? 0.95 : null);
        yield return new(Name, label, "accuracy", full.Accuracy, people, hasTargets ? 0.94 : null);
        yield return new(Name, label, "false positive rate", full.FalsePositiveRate, people);
        yield return new(Name, label, "true positive rate at half strength", Test(strength: 0.5f).TruePositiveRate, people);
        yield return new(Name, label, "true positive rate when it lasts all 12", Test(strength: 1, anomalies: Tested).TruePositiveRate, people);

        Confusion Test(float strength, int anomalies = Anomalies)
        {
            var random = new SeededRandom(1);
            List<(bool Predicted, bool Actual)> cases = [];
            foreach (var (_, real, model) in runs.SelectMany(run => Enumerable.Repeat(run, Draws)))
            {
                var (steps, places) = (real.ToArray(), Enumerable.Range(Fitted, Tested).ToArray());
                random.Shuffle(places.AsSpan());
                foreach (var place in places[..anomalies])
                {
                    steps[place] = Exert(steps[place], strength, random);
                }

                var ratios = monitoring.Ratios(model, steps);
                cases.AddRange(places.Select((place, index) => (ratios[place] > 1, index < anomalies)));
            }

            return Confusion.Of(cases);
        }
    }

    private static VitalStep Exert(VitalStep step, float strength, SeededRandom random) => step with
    {
        Hr = step.Hr + (strength * random.Uniform(30, 60)),
        Spo2 = step.Spo2 - (strength * random.Uniform(0, 3)),
        Sbp = step.Sbp + (strength * random.Uniform(20, 50)),
        Dbp = step.Dbp + (strength * random.Uniform(0, 10)),
    };
}
