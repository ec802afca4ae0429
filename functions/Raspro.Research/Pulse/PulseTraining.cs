using System.Text;
using Raspro.Clinical;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;
using Raspro.Learning.Pulse;

namespace Raspro.Research.Pulse;

/// <summary>Trains the six networks of the pulse reliability method on algorithm-made labels.</summary>
public static class PulseTraining
{
    /// <summary>Lists the people that the model was trained or tuned on, so that no evaluation scores them.</summary>
    internal const string PeopleFile = "pulse.people.txt";

    private const int Rounds = 1400, Batch = 256, BatchesPerRound = 64;
    private const float LearningRate = 0.004f;

    // The two hidden layers of S, O, W, Z, ES and EE. Finding beats and errors is harder than placing the other points.
    private static readonly (int First, int Second)[] Hidden = [(32, 32), (48, 32), (80, 48), (32, 32), (64, 48), (64, 48)];

    public static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress) => Train(dataFolder, seed, progress, Rounds);

    internal static IReadOnlyDictionary<string, byte[]> Train(string dataFolder, int seed, Action<string> progress, int rounds)
    {
        var (data, random) = (new PulseData(dataFolder), new SeededRandom(seed));
        var examples = new PulseExamples(Recorded(data, progress), Repeated(data), random);
        DenseLayer[][] networks = [.. Hidden.Select(units => (DenseLayer[])[
            new(PulseWindows.Inputs, units.First, Activation.Relu, random),
            new(units.First, units.Second, Activation.Relu, random),
            new(units.Second, PulseVotes.Answers, Activation.None, random)])];
        Fit(networks, examples, rounds, random, progress);
        return new Dictionary<string, byte[]>
        {
            [PulseReader.ModelFile] = ToOnnx(networks),
            [PeopleFile] = Encoding.UTF8.GetBytes(string.Concat(data.DevelopmentPeople().Select(person => person + "\n"))),
        };
    }

    private static LabelledPulse[] Recorded(PulseData data, Action<string> progress)
    {
        LabelledPulse[] pieces = [.. ((string[])[PulseData.Bidmc, PulseData.Cinc]).SelectMany(
            set => data.Development(set).SelectMany(record => EcgLabeller.Label(data, set, record)))];
        if (pieces.Length == 0)
        {
            throw new BadInputException("Training needs recordings with ECG beats in ppg/bidmc or ppg/cinc2015. Name the folder that holds them with --data.");
        }

        progress(
            FormattableString.Invariant(
                $"Labelled {pieces.Length / 2} minutes by their ECG: {Share(Quality.Clean):0%} clean, {Share(Quality.Error):0%} error, the rest undecided."));
        return pieces;

        double Share(Quality quality) => pieces.Average(piece => piece.Qualities.Count(each => each == quality) / (double)piece.Qualities.Length);
    }

    private static LabelledPulse[] Repeated(PulseData data)
    {
        var marks = data.Has(PulseData.Marked) ? data.Marks() : null;
        return [.. data.Development(PulseData.Marked).SelectMany(record => marks![record.Name].Take(1).Where(mark => mark[^1] - mark[0] > 0.3)
            .Select(mark => PulseShapes.Repeat(Waveform.Of(record.Samples(), new Resampler(record.RateHz)), mark[0], mark[^1])))];
    }

    /// <summary>No window is seen twice: each round makes new clips and shuffles their windows.</summary>
    private static void Fit(DenseLayer[][] networks, PulseExamples examples, int rounds, SeededRandom random, Action<string> progress)
    {
        var adam = new Adam(networks.SelectMany(layers => layers.SelectMany(layer => layer.Parameters))) { WeightDecay = 0.01f };
        int[] rows = [.. Enumerable.Range(0, Batch * BatchesPerRound)];
        var (inputs, labels) = (new float[rows.Length * PulseWindows.Inputs], Array.ConvertAll(networks, _ => new int[rows.Length]));
        var (gradient, losses, steps) = (new float[Batch * PulseVotes.Answers], new double[networks.Length], 0);
        for (var round = 1; round <= rounds; round++)
        {
            random.Shuffle(rows.AsSpan());
            for (var first = 0; first < rows.Length; first += PulseExamples.WindowsPerClip)
            {
                examples.Write(rows.AsSpan(first, PulseExamples.WindowsPerClip), inputs, labels);
            }

            adam.LearningRate = LearningRate * Math.Min(1, 1.5f * (rounds - round + 1) / rounds);
            for (var first = 0; first < rows.Length; first += Batch, steps++)
            {
                for (var network = 0; network < networks.Length; network++)
                {
                    losses[network] += Learn(
                        networks[network],
                        inputs.AsSpan(first * PulseWindows.Inputs, Batch * PulseWindows.Inputs),
                        labels[network].AsSpan(first, Batch),
                        gradient);
                }

                adam.Step();
            }

            if (round % 200 == 0 || round == rounds)
            {
                progress(
                    $"Round {round} of {rounds}, loss: "
                        + string.Join(", ", losses.Select((loss, network) => FormattableString.Invariant($"{(PulsePoint)network} {loss / steps:0.000}"))));
                (losses, steps) = (new double[networks.Length], 0);
            }
        }
    }

    private static float Learn(DenseLayer[] layers, ReadOnlySpan<float> inputs, ReadOnlySpan<int> labels, Span<float> gradient)
    {
        Span<int> answers = stackalloc int[labels.Length];
        labels.Replace(answers, PulseExamples.Skip, PulseVotes.None);
        Span<float> outputs = stackalloc float[gradient.Length];
        layers[2].Forward(layers[1].Forward(layers[0].Forward(inputs))).CopyTo(outputs);
        for (var row = 0; row < labels.Length; row++)
        {
            // A skipped window is made to look perfectly answered, so it adds nothing to the loss or the gradient.
            outputs[(row * PulseVotes.Answers) + PulseVotes.None] += labels[row] == PulseExamples.Skip ? 1000 : 0;
        }

        var loss = Losses.SoftmaxCrossEntropy(outputs, answers, gradient);
        layers[0].Backward(layers[1].Backward(layers[2].Backward(gradient)), toInput: false);
        return loss;
    }

    private static byte[] ToOnnx(DenseLayer[][] networks)
    {
        var graph = new OnnxGraph("pulse");
        var windows = graph.Input(PulseReader.InputName, OnnxGraph.Any, PulseWindows.Inputs);
        foreach (var point in Enum.GetValues<PulsePoint>())
        {
            graph.Output(networks[(int)point].Aggregate(windows, graph.Dense), point.ToString(), OnnxGraph.Any, PulseVotes.Answers);
        }

        return graph.ToBytes();
    }
}
