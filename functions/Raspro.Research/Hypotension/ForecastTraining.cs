using Raspro.Clinical;
using Raspro.Learning.Graphs;
using Raspro.Learning.Hypotension;

namespace Raspro.Research.Hypotension;

/// <summary>Trains the hypotension forecast on every episode in the records. The challenge's labels at T0 are not used.</summary>
public static class ForecastTraining
{
    // The features are correlated. Under a weak penalty, a higher motif level came to raise the risk.
    private const float Lambda = 0.1f;
    private const int Steps = 400_000, FewestOfEach = 24;

    /// <summary>The target is 15% of the time. Patients differ so much that another group of them needs this margin.</summary>
    private const double MostTimeOpen = 0.11;

    // Quiet hours are plentiful and neighbouring ones alike, so one moment in six is kept.
    private const long QuietStepMs = 6 * Moment.StepMs;

    public static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress)
    {
        var records = ChallengeRecord.ReadAll(dataFolder);
        progress($"Training on {records.Count} records with {records.Sum(record => record.Course.EpisodeStartsMs.Count)} episodes.");
        var (model, thresholds, difference) = Fit(records.Select(Moment.AllOf), seed);
        progress(FormattableString.Invariant($"It predicts from {thresholds.Predicted:0.00}, and alerts from {thresholds.Alerting:0.00}."));
        progress(FormattableString.Invariant($"ONNX Runtime and ML.NET differ by at most {difference:0.0e0} in probability."));
        return new Dictionary<string, byte[]> { [HypotensionForecaster.ModelFile] = model };
    }

    /// <summary>The ONNX model, its thresholds, and the most that it differs from ML.NET on a training example.</summary>
    internal static (byte[] Model, Thresholds Thresholds, double Difference) Fit(IEnumerable<List<Moment>> moments, int seed)
    {
        var people = moments.ToList();
        var examples = Examples(people);
        var svm = new LinearSvm(examples, Lambda, epochs: (Steps / examples.Count) + 1, seed);
        var (slope, offset, expected) = svm.Calibrate(examples);
        float[] candidates = [.. Enumerable.Range(1, 99).Select(percent => percent / 100f)];
        var predicted = candidates.MaxBy(candidate => WeightedF1(examples, expected, candidate));
        var stays = people.ConvertAll(person => person.ConvertAll(moment => (moment.TimeMs, Probability(moment))));
        var alerting = candidates.FirstOrDefault(candidate => candidate >= predicted && TimeOpen(stays, candidate) <= MostTimeOpen, 1);
        var thresholds = new Thresholds(predicted, alerting);
        var model = Export(svm, slope, offset, thresholds);
        using var exported = new HypotensionForecaster(() => model);
        var difference = exported.Run(examples.ConvertAll(example => example.Features)).Zip(expected, (onnx, own) => Math.Abs(onnx.Probability - own)).Max();
        return difference < 1e-4
            ? (model, thresholds, difference)
            : throw new InvalidOperationException("The exported hypotension model does not agree with ML.NET.");

        double Probability(Moment moment) => 1 / (1 + Math.Exp((slope * svm.Margin(moment.Features)) + offset));
    }

    /// <summary>The share of all windows in which an alert on this threshold would be open.</summary>
    private static double TimeOpen(List<List<(long TimeMs, double Probability)>> stays, float threshold)
    {
        var open = 0d;
        foreach (var stay in stays)
        {
            var alerts = ForecastAlerts.Replay(stay.Select(window => (window.TimeMs, window.Probability >= threshold)));
            open += stay.Count(window => alerts.Exists(alert => window.TimeMs >= alert.FromMs && window.TimeMs < alert.ToMs));
        }

        return open / stays.Sum(stay => stay.Count);
    }

    /// <summary>
    /// Both outcomes get half the weight. Within one, a person counts by the root of their number of moments, so that long stays do not rule.
    /// </summary>
    private static List<Example> Examples(IEnumerable<List<Moment>> people)
    {
        var examples = (
            from person in people
            from outcome in person.Where(moment => moment.Outcome == true || (moment.Outcome == false && moment.TimeMs % QuietStepMs == 0))
                .GroupBy(moment => moment.Outcome == true)
            let weight = 1 / MathF.Sqrt(outcome.Count())
            from moment in outcome
            select new Example(moment.Features, outcome.Key, weight)).ToList();
        var positives = examples.Count(example => example.Label);
        if (Math.Min(positives, examples.Count - positives) < FewestOfEach)
        {
            throw new BadInputException(
                $"Not enough data yet: training needs {FewestOfEach} moments before an episode and as many quiet ones, "
                    + $"and the records hold {positives} and {examples.Count - positives}.");
        }

        var totals = examples.GroupBy(example => example.Label).ToDictionary(outcome => outcome.Key, outcome => outcome.Sum(example => example.Weight));
        return examples.ConvertAll(example => example with { Weight = example.Weight * examples.Count / (2 * totals[example.Label]) });
    }

    private static double WeightedF1(List<Example> examples, float[] probabilities, float threshold)
    {
        double hits = 0, errors = 0;
        foreach (var (example, probability) in examples.Zip(probabilities))
        {
            var predicted = probability >= threshold;
            hits += predicted && example.Label ? example.Weight : 0;
            errors += predicted != example.Label ? example.Weight : 0;
        }

        return 2 * hits / ((2 * hits) + errors);
    }

    private static byte[] Export(LinearSvm svm, double slope, double offset, Thresholds thresholds)
    {
        var graph = new OnnxGraph("hypotension", ForecastFeatures.FormatVersion);
        var standard = Apply("Mul", Apply("Sub", graph.Input("features", OnnxGraph.Any, ForecastFeatures.Count), svm.Means), svm.Scales);
        var margin = Apply("Add", graph.Node("MatMul", [standard, graph.Constant(new Tensor([.. svm.Weights], ForecastFeatures.Count, 1))]), svm.Bias);
        var probability = graph.Node("Sigmoid", [Apply("Sub", Apply("Mul", margin, (float)-slope), (float)offset)]);
        string[] outputs = [probability, Apply("Sub", probability, thresholds.Predicted), Apply("Sub", probability, thresholds.Alerting)];
        graph.Output(graph.Node("Concat", outputs, ("axis", 1)), "forecast", OnnxGraph.Any, HypotensionForecaster.Outputs);
        return graph.ToBytes();

        string Apply(string operation, string value, params float[] constants) =>
            graph.Node(operation, [value, graph.Constant(new Tensor(constants, constants.Length))]);
    }

    /// <summary>The least probabilities for <see cref="Risk.Predicted"/> and <see cref="Risk.Alerting"/>.</summary>
    internal sealed record Thresholds(float Predicted, float Alerting);
}
