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

    /// <summary>Low, because at a higher rate the network memorises a short history and then raises more false alerts.</summary>
    internal const float LearningRate = 0.00005f;

    /// <summary>
    /// Fits to steps from windows that were neither alerting nor unreliable. The result has a model unless there are fewer than
    /// <paramref name="minimumSteps"/> (never below 16), or the refit reconstructs held-out steps worse than <paramref name="current"/> does.
    /// It is provisional unless <paramref name="enoughDays"/> says that the steps span the <see cref="BaselineDays"/>.
    /// </summary>
    public static RefitResult Fit(
        IReadOnlyList<VitalStep> cleanStepsOldestFirst,
        AutoencoderModel current,
        AnomalyScorer scorer,
        int minimumSteps = 48,
        bool enoughDays = false)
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
        var candidate = Train(population, [.. steps.Select((step, at) => IsHeldOut(at, steps.Length) ? step.Only(0) : step)], scorer);

        // A model that knows no routine must not keep out one that does, so the population's is the one to beat.
        var rival = enoughDays && current.Routine is null ? population : current;
        var (candidateError, currentError) =
            (ValidationError(candidate, steps, population.Prior, scorer), ValidationError(rival, steps, population.Prior, scorer));
        var promoted = candidateError <= currentError;
        var reason = string.Create(
            CultureInfo.InvariantCulture,
            $"The refit was {(promoted ? "promoted" : "not promoted")}: "
                + $"its error on held-out windows is {candidateError:0.000}, and the current model's is {currentError:0.000}.");
        var model = !promoted ? null : enoughDays ? WithHabits(candidate, steps, scorer) : candidate;
        return new RefitResult(model, 0, reason, candidateError, currentError);
    }

    /// <summary>Adds what only days can show: the pulse's routine, and how far each vital strays in this patient's ordinary life.</summary>
    private static AutoencoderModel WithHabits(AutoencoderModel model, VitalStep[] steps, AnomalyScorer scorer) =>
        new(isPersonal: true, model.Weights, model.Baseline, model.Thresholds, model.Prior)
        {
            Routine = PulseRoutine.Fit(steps[Context..], scorer.BlindPulses(model, steps)),
            ErrorWeights = ErrorWeights.For(model, steps[Context..], scorer.Reconstruct(model, steps)),
        };

    /// <summary>Every fifth step, counted back from the third newest, so that the newest still shape the baseline.</summary>
    private static bool IsHeldOut(int at, int count) => (count - 1 - at) % HeldOutEvery == 2;

    private static AutoencoderModel Train(AutoencoderModel population, VitalStep[] steps, AnomalyScorer scorer)
    {
        var baseline = population.Baseline.Personalise(new ArraySegment<VitalStep>(steps)[Context..], population.Prior.SpreadWithinPatient);
        var network = new AutoencoderNetwork(population.Weights);
        var trainer = new AutoencoderTrainer(network, [(baseline, steps)], BatchSize, new SeededRandom(1));
        trainer.Train(Math.Min(MostTrainingSteps, Epochs * trainer.Sequences / BatchSize), LearningRate);
        var fitted = new AutoencoderModel(isPersonal: true, network.CopyWeights(), baseline, population.Prior.Thresholds, population.Prior);
        var thresholds = PersonalThresholds.For(fitted, steps.AsSpan(Context), scorer.Reconstruct(fitted, steps));
        return new AutoencoderModel(isPersonal: true, fitted.Weights, baseline, thresholds, fitted.Prior) { IsProvisional = true };
    }

    /// <summary>
    /// The mean absolute reconstruction error of the held-out steps, in a typical patient's spreads, times the square root of the model's
    /// relative spread. Without that charge the population model would often win, since a wide model reconstructs easily and notices little.
    /// </summary>
    private static double ValidationError(AutoencoderModel model, VitalStep[] steps, RefitPrior prior, AnomalyScorer scorer)
    {
        var (sum, count) = (0d, 0);
        var reconstruction = scorer.Reconstruct(model, steps);
        for (var at = Context; at < steps.Length; at++)
        {
            for (var sensor = 0; sensor < VitalStep.SensorCount; sensor++)
            {
                if (IsHeldOut(at, steps.Length) && float.IsFinite(steps[at][sensor]))
                {
                    var error = model.Baseline.Deviation(steps[at], sensor) - reconstruction[((at - Context) * VitalStep.SensorCount) + sensor];
                    var width = model.Baseline.Spread[sensor] / prior.SpreadWithinPatient[sensor];
                    sum += Math.Abs(error) * width * Math.Sqrt(width);
                    count++;
                }
            }
        }

        return sum / count;
    }
}
