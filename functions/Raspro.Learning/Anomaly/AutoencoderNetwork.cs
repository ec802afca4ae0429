using System.Runtime.CompilerServices;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Anomaly;

/// <summary>The LSTM autoencoder of Arpaia et al. (2022): layers of 16, 4, 4 and 16 units. Not thread-safe.</summary>
internal sealed class AutoencoderNetwork
{
    /// <summary>A deviation for each sensor, then a flag for each that says whether it is present, then the context.</summary>
    public const int Features = VitalFeatures + StepContext.Features;

    public const string InputName = "deviations", OutputName = "reconstruction";

    private const int Steps = AutoencoderModel.SequenceLength, Wide = 16, Narrow = 4;
    private const int VitalFeatures = 2 * VitalStep.SensorCount, Gates = 4;

    /// <summary>In spreads. The network's input is limited to the range that it is trained on; the error is not.</summary>
    private const float InputLimit = 8;

    private readonly LstmLayer read, encode, decode, expand;
    private readonly DenseLayer output;
    private readonly Networks.Buffer repeatedCode = new(), codeGradient = new();
    private int batch;

    public AutoencoderNetwork(SeededRandom random)
    {
        (read, encode) = (new(Features, Wide, random), new(Wide, Narrow, random));
        (decode, expand) = (new(Narrow, Narrow, random), new(Narrow, Wide, random));
        output = new DenseLayer(Wide, VitalStep.SensorCount, Activation.None, random);
        Parameters = [.. read.Parameters, .. encode.Parameters, .. decode.Parameters, .. expand.Parameters, .. output.Parameters];
    }

    public AutoencoderNetwork(ReadOnlySpan<float> weights)
        : this(new SeededRandom(0))
    {
        foreach (var parameter in Parameters)
        {
            weights[..parameter.Values.Length].CopyTo(parameter.Values);
            weights = weights[parameter.Values.Length..];
        }
    }

    public static int WeightCount =>
        LstmWeights(Features, Wide) + LstmWeights(Wide, Narrow) + LstmWeights(Narrow, Narrow) + LstmWeights(Narrow, Wide)
            + ((Wide + 1) * VitalStep.SensorCount);

    public Parameter[] Parameters { get; }

    /// <summary>Writes one sensor of one step into the network's input. A missing deviation is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetInput(Span<float> input, int row, int sensor, float deviation)
    {
        var missing = float.IsNaN(deviation);
        input[(row * Features) + sensor] = missing ? 0 : Math.Clamp(deviation, -InputLimit, InputLimit);
        input[(row * Features) + VitalStep.SensorCount + sensor] = missing ? 0 : 1;
    }

    public static void SetContext(Span<float> input, int row, in StepContext context) =>
        context.Write(input[((row * Features) + VitalFeatures)..]);

    /// <summary>Widens the weights of a network that read no context. The new ones are 0, so it reconstructs just as it did.</summary>
    public static float[] AddContextWeights(ReadOnlySpan<float> weights)
    {
        // The first layer's input weights come first, a row for each feature.
        var end = Math.Min(weights.Length, VitalFeatures * Gates * Wide);
        return [.. weights[..end], .. new float[StepContext.Features * Gates * Wide], .. weights[end..]];
    }

    public float[] CopyWeights() => [.. Parameters.SelectMany(parameter => parameter.Values)];

    /// <summary>From [steps, batch, features] to [steps, batch, sensors].</summary>
    public ReadOnlySpan<float> Forward(ReadOnlySpan<float> input)
    {
        batch = input.Length / (Steps * Features);
        var code = encode.Forward(read.Forward(input, batch), batch)[^(batch * Narrow)..];
        Matrix.RepeatRow(code, repeatedCode.Resize(Steps * code.Length));
        return output.Forward(expand.Forward(decode.Forward(repeatedCode.Span, batch), batch));
    }

    public void Backward(ReadOnlySpan<float> gradient)
    {
        codeGradient.Resize(batch * Narrow).Clear();
        Matrix.AddRows(decode.Backward(expand.Backward(output.Backward(gradient))), codeGradient.Span);
        read.Backward(encode.Backward(codeGradient.Span), toInput: false);
    }

    /// <summary>The values for the weight inputs of <see cref="ToOnnx"/>, in order.</summary>
    public Tensor[] ToTensors() => [.. Tensor.Of(read), .. Tensor.Of(encode), .. Tensor.Of(decode), .. Tensor.Of(expand), .. Tensor.Of(output)];

    /// <summary>The graph alone. It holds no weights, so it is the same for every model.</summary>
    public byte[] ToOnnx()
    {
        var graph = new OnnxGraph("autoencoder") { WeightsAreInputs = true };
        var code = graph.LstmFinalState(graph.Lstm(graph.Input(InputName, Steps, OnnxGraph.Any, Features), read), encode);
        var repeated = graph.Node("Tile", [code, graph.Integers(Steps, 1, 1)]);
        graph.Output(graph.Dense(graph.Lstm(graph.Lstm(repeated, decode), expand), output), OutputName, Steps, OnnxGraph.Any, VitalStep.SensorCount);
        return graph.ToBytes();
    }

    private static int LstmWeights(int inputs, int units) => (inputs + units + 1) * Gates * units;
}
