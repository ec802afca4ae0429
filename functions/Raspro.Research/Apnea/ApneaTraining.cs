using System.Numerics.Tensors;
using Raspro.Clinical;
using Raspro.Learning.Apnea;
using Raspro.Learning.Networks;

namespace Raspro.Research.Apnea;

/// <summary>Trains the shipped apnea model. Some twenty people are few, so every sequence is disguised as somebody else's.</summary>
public static class ApneaTraining
{
    private const int Steps = ApneaDetector.SequenceSteps, Features = ApneaFeatures.Count;
    private const int Networks = 5, Batches = 1000, BatchSize = 16;
    private const float LearningRate = 0.006f, WeightDecay = 0.2f;

    // Standard deviations of the shifts in log amplitude.
    private const float GainSpread = 0.5f, TiltSpread = 0.2f, BandSpread = 0.1f;

    // Each night is also played faster and slower, which moves the heart rate, the breathing and the apnea cycle together.
    private static readonly double[] Paces = [0.82, 0.9, 1, 1.1, 1.22];

    public static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress) =>
        new Dictionary<string, byte[]> { [ApneaDetector.ShippedFile] = Fit(Night.ReadAll(dataFolder), seed, progress) };

    internal static byte[] Fit(IReadOnlyList<Night> nights, int seed, Action<string> progress, int batches = Batches)
    {
        var examples = nights.SelectMany(Examples).ToArray();
        if (examples.Length == 0)
        {
            throw new BadInputException($"There is not enough data yet: training needs nights with at least {ApneaDetector.SequenceMinutes} minutes of beats.");
        }

        var random = new SeededRandom(seed);
        return ApneaNetwork.ToOnnx(Enumerable.Range(1, Networks).Select(number =>
        {
            progress($"Training network {number} of {Networks} on {nights.Count} nights.");
            return FitNetwork(examples, batches, random);
        }));
    }

    private static ApneaNetwork FitNetwork(Example[] examples, int batches, SeededRandom random)
    {
        var network = new ApneaNetwork(random);
        var adam = new Adam(network.Parameters) { WeightDecay = WeightDecay, MaximumGradientNorm = 1 };
        float[] inputs = new float[Steps * BatchSize * Features], targets = new float[Steps * BatchSize], gradient = new float[targets.Length];
        for (var batch = 0; batch < batches; batch++)
        {
            for (var row = 0; row < BatchSize; row++)
            {
                Draw(examples[random.Next(examples.Length)], row, inputs, targets, random);
            }

            Losses.BinaryCrossEntropy(network.Forward(inputs, BatchSize), targets, gradient);
            network.Backward(gradient);
            adam.LearningRate = LearningRate * (1 - ((float)batch / batches));
            adam.Step();
        }

        return network;
    }

    /// <summary>Puts a random sequence into a row of the batch, with its variability made larger or smaller overall, by frequency, and band by band.</summary>
    private static void Draw(Example example, int row, float[] inputs, float[] targets, SeededRandom random)
    {
        Span<float> shifts = stackalloc float[Features];
        float gain = GainSpread * random.Normal(), tilt = TiltSpread * random.Normal();
        for (var band = 0; band < ApneaFeatures.Amplitudes; band++)
        {
            shifts[band] = gain + (tilt * ((2f * band / (ApneaFeatures.Amplitudes - 1)) - 1)) + (BandSpread * random.Normal());
        }

        var first = random.Next(example.Targets.Length - Steps + 1);
        for (var step = 0; step < Steps; step++)
        {
            var at = (step * BatchSize) + row;
            var source = example.Features.AsSpan((first + step) * Features, Features);
            var hasBeats = source[^1] > 0;
            TensorPrimitives.MultiplyAdd(shifts, hasBeats ? 1 : 0, source, inputs.AsSpan(at * Features, Features));
            targets[at] = hasBeats ? example.Targets[first + step] : float.NaN;
        }
    }

    private static IEnumerable<Example> Examples(Night night)
    {
        var intervals = Tachogram.Clean(night.BeatSeconds);
        foreach (var pace in Paces)
        {
            var minutes = intervals.Length == 0 ? 0 : (int)(intervals[^1].End / pace / 60);
            if (minutes >= ApneaDetector.SequenceMinutes)
            {
                var paced = Array.ConvertAll(intervals, interval => new BeatInterval(interval.End / pace, interval.Seconds / pace));
                var targets = Enumerable.Range(0, minutes * ApneaFeatures.StepsPerMinute)
                    .Select(step => Target(night, (step + 0.5) * pace / ApneaFeatures.StepsPerMinute));
                yield return new Example(ApneaFeatures.Of(paced, 0, minutes), [.. targets]);
            }
        }
    }

    private static float Target(Night night, double minute) => night.Apnea.TryGetValue((int)minute, out var apnea) ? (apnea ? 1 : 0) : float.NaN;

    private sealed record Example(float[] Features, float[] Targets);
}
