using System.Runtime.CompilerServices;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Anomaly;

/// <summary>
/// Trains the autoencoder to denoise: every input carries a steady shift, and some a sudden one too, that the target lacks. Trained to copy its input,
/// the network would pass a steady rise in heart rate straight through its four-number code, and score it as normal.
/// Where there are steps, some inputs have no vitals at all, so it also learns the pulse that movement and the hour alone would give.
/// </summary>
internal sealed class AutoencoderTrainer
{
    private const int Steps = AutoencoderModel.SequenceLength, Sensors = VitalStep.SensorCount;

    // Sizes are in spreads. With a smaller steady shift the network passes slow decline as normal; with a larger one it learns to ignore its input.
    private const float SteadyShift = 1.5f, SuddenShift = 5, SuddenChance = 0.25f, DropChance = 0.15f;

    // Of the sequences that have steps, the share shown without vitals; and of those, the share shown with the hour alone.
    private const float BlindChance = 0.5f, HourOnlyChance = 0.2f;

    private readonly AutoencoderNetwork network;
    private readonly SeededRandom random;
    private readonly Adam adam;
    private readonly float[] deviations, input, target, gradient;
    private readonly StepContext[] contexts;
    private readonly int[] sequenceStarts;
    private readonly int batch;

    public AutoencoderTrainer(
        AutoencoderNetwork network, IEnumerable<(Baseline Baseline, IReadOnlyList<VitalStep> Steps)> histories, int batch, SeededRandom random)
    {
        (this.network, this.batch, this.random) = (network, batch, random);
        adam = new Adam(network.Parameters);
        input = new float[Steps * batch * AutoencoderNetwork.Features];
        (target, gradient) = (new float[Steps * batch * Sensors], new float[Steps * batch * Sensors]);
        List<float> all = [];
        List<StepContext> allContexts = [];
        List<int> starts = [];
        foreach (var (baseline, steps) in histories)
        {
            for (var step = 0; step < steps.Count; step++)
            {
                for (var sensor = 0; sensor < Sensors; sensor++)
                {
                    all.Add(baseline.Deviation(steps[step], sensor));
                }

                allContexts.Add(steps[step].Context);
                if (step >= Steps - 1)
                {
                    starts.Add(allContexts.Count - Steps);
                }
            }
        }

        (deviations, contexts, sequenceStarts) = ([.. all], [.. allContexts], [.. starts]);
    }

    public int Sequences => sequenceStarts.Length;

    /// <summary>Takes Adam steps on random batches, at a rate that falls to zero, and returns their mean loss. Only the first step ever allocates.</summary>
    public float Train(int steps, float learningRate)
    {
        var loss = 0d;
        for (var step = 0; step < steps; step++)
        {
            for (var member = 0; member < batch; member++)
            {
                Draw(member);
            }

            loss += Losses.MeanAbsolute(network.Forward(input), target, gradient);
            network.Backward(gradient);
            adam.LearningRate = learningRate * (steps - step) / steps;
            adam.Step();
        }

        return (float)(loss / steps);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw(int member)
    {
        var start = sequenceStarts[random.Next(sequenceStarts.Length)];
        var sequence = deviations.AsSpan(start * Sensors, Steps * Sensors);
        var blind = contexts[start + Steps - 1].StepsPerMinute is not null && random.Chance(BlindChance);
        var hourOnly = blind && random.Chance(HourOnlyChance);
        for (var step = 0; step < Steps; step++)
        {
            var context = contexts[start + step];
            AutoencoderNetwork.SetContext(input, (step * batch) + member, hourOnly ? new StepContext(null, 0, context.Hour) : context);
        }

        // A third of the sudden shifts began before the sequence, a third within it, and a third at its newest step, the one that is scored.
        var onset = random.Next(3) switch { 0 => 0, 1 => 1 + random.Next(Steps - 2), _ => Steps - 1 };
        for (var sensor = 0; sensor < Sensors; sensor++)
        {
            var (sudden, steady) = (random.Chance(SuddenChance) ? SuddenShift * Triangular() : 0, SteadyShift * Triangular());
            var dropped = random.Chance(DropChance);
            for (var step = 0; step < Steps; step++)
            {
                var row = (step * batch) + member;
                var clean = target[(row * Sensors) + sensor] = dropped ? float.NaN : sequence[(step * Sensors) + sensor];
                var shifted = clean + steady + (step >= onset ? sudden : 0);
                AutoencoderNetwork.SetInput(input, row, sensor, blind ? float.NaN : shifted);
            }
        }
    }

    /// <summary>From −2 to 2, most often near 0.</summary>
    private float Triangular() => random.Uniform(-1, 1) + random.Uniform(-1, 1);
}
