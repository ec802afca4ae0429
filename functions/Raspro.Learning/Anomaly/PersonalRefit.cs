using System.Globalization;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Anomaly;

/// <summary>Refits the population model to one patient. The same steps always give the same model.</summary>
public static class PersonalRefit
{
    /// <summary>The shortest history that can be both fitted and validated.</summary>
    public const int FewestSteps = 16;

    /// <summary>Fifteen days of five-minute windows. Older steps are ignored.</summary>
    public const int MostSteps = 4320;

    internal const int BatchSize = 10, MostTrainingSteps = 500;

    private const int Context = AutoencoderModel.SequenceLength - 1;
    private const int HeldOutEvery = 5, Epochs = 100;
    private const float LearningRate = 0.0003f;

    /// <summary>
    /// Fits to steps from windows that were neither alerting nor unreliable. The result has a model unless there are fewer than
    /// <paramref name="minimumSteps"/> (never below 16), or the refit reconstructs held-out steps worse than <paramref name="current"/> does.
    /// </summary>
    public static RefitResult Fit(IReadOnlyList<VitalStep> cleanStepsOldestFirst, AutoencoderModel current, AnomalyScorer scorer, int minimumSteps = 48)
    {
        ArgumentNullException.ThrowIfNull(cleanStepsOldestFirst);
        ArgumentNullException.ThrowIfNull(current);
        ArgumentNullException.ThrowIfNull(scorer);
        VitalStep[] steps = [.. cleanStepsOldestFirst.Where(step => !step.IsEmpty)];
        minimumSteps = Math.Max(minimumSteps, FewestSteps);
        if (steps.Length < minimumSteps)
        {
            var needed = minimumSteps - steps.Length;
            return new RefitResult(null, needed, $"Not enough data yet: a personal model needs {minimumSteps} clean windows, {needed} more than there are.");
        }

        // Missing steps in front give the oldest real ones a sequence to end.
        steps = [.. Enumerable.Repeat(VitalStep.Missing, Context), .. steps.TakeLast(MostSteps)];

        // Starting from the population each time keeps refits from drifting away, one small step after another.
        var population = current.IsPersonal ? AutoencoderModel.Population : current;
        var candidate = Train(population, [.. steps.Select((step, at) => IsHeldOut(at, steps.Length) ? VitalStep.Missing : step)]);
        var reconstruction = scorer.Reconstruct(candidate, steps);
        var candidateError = ValidationError(candidate, steps, reconstruction, population.Prior);
        var currentError = ValidationError(current, steps, scorer.Reconstruct(current, steps), population.Prior);
        var errors = string.Create(CultureInfo.InvariantCulture, $"its error on held-out windows is {candidateError:0.000}, and the current model's is {currentError:0.000}.");
        if (!(candidateError <= currentError))
        {
            return new RefitResult(null, 0, "The refit was not promoted: " + errors, candidateError, currentError);
        }

        var thresholds = PersonalThresholds.For(candidate, steps.AsSpan(Context), reconstruction);
        var model = new AutoencoderModel(isPersonal: true, candidate.Weights, candidate.Baseline, thresholds, candidate.Prior);
        return new RefitResult(model, 0, "The refit was promoted: " + errors, candidateError, currentError);
    }

    /// <summary>Every fifth step, counted back from the third newest, so that the newest still shape the baseline.</summary>
    private static bool IsHeldOut(int at, int count) => (count - 1 - at) % HeldOutEvery == 2;

    private static AutoencoderModel Train(AutoencoderModel population, VitalStep[] steps)
    {
        var baseline = population.Baseline.Personalise(new ArraySegment<VitalStep>(steps)[Context..], population.Prior.SpreadWithinPatient);
        var network = new AutoencoderNetwork(population.Weights);
        var trainer = new AutoencoderTrainer(network, [(baseline, steps)], BatchSize, new SeededRandom(1));
        trainer.Train(Math.Min(MostTrainingSteps, Epochs * trainer.Sequences / BatchSize), LearningRate);
        return new AutoencoderModel(isPersonal: true, network.CopyWeights(), baseline, population.Prior.Thresholds, population.Prior);
    }

    /// <summary>Models differ in their spreads, so errors go back to the sensors' units and then onto one common scale.</summary>
    private static double ValidationError(AutoencoderModel model, VitalStep[] steps, float[] reconstruction, RefitPrior prior)
    {
        var (sum, count) = (0d, 0);
        for (var at = Context; at < steps.Length; at++)
        {
            for (var sensor = 0; sensor < VitalStep.SensorCount && IsHeldOut(at, steps.Length); sensor++)
            {
                var error = model.Baseline.Deviation(steps[at], sensor) - reconstruction[((at - Context) * VitalStep.SensorCount) + sensor];
                if (float.IsFinite(steps[at][sensor]))
                {
                    sum += Math.Abs(error) * model.Baseline.Spread[sensor] / prior.SpreadWithinPatient[sensor];
                    count++;
                }
            }
        }

        return sum / count;
    }
}
