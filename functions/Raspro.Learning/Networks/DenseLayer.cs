using System.Numerics;
using System.Runtime.CompilerServices;

namespace Raspro.Learning.Networks;

public enum Activation
{
    None,
    Relu,
}

/// <summary>A fully connected layer. Returned spans are valid until the layer's next call of the same method. Not thread-safe.</summary>
public sealed class DenseLayer
{
    private readonly Projection projection;
    private readonly Buffer gatedGradient = new();

    public DenseLayer(int inputs, int outputs, Activation activation, SeededRandom random)
    {
        (Inputs, Outputs, Activation) = (inputs, outputs, activation);

        // He's initialisation before a ReLU, and Glorot's otherwise.
        Weights = Parameter.Uniform(inputs * outputs, MathF.Sqrt(6f / (activation == Activation.Relu ? inputs : inputs + outputs)), random);
        Bias = new Parameter(outputs);
        projection = new Projection(Weights, Bias);
    }

    public int Inputs { get; }

    public int Outputs { get; }

    public Activation Activation { get; }

    /// <summary>[inputs, outputs].</summary>
    public Parameter Weights { get; }

    public Parameter Bias { get; }

    public Parameter[] Parameters => [Weights, Bias];

    /// <summary>From [rows, inputs] to [rows, outputs].</summary>
    public ReadOnlySpan<float> Forward(ReadOnlySpan<float> input)
    {
        var output = projection.Forward(input);
        return Activation == Activation.Relu ? KeepWherePositive(output, output, output) : output;
    }

    /// <summary>Adds to the parameters' gradients and returns the input's. A first layer saves that work with <paramref name="toInput"/> false.</summary>
    public ReadOnlySpan<float> Backward(ReadOnlySpan<float> outputGradient, bool toInput = true) => projection.Backward(
        Activation == Activation.Relu ? KeepWherePositive(outputGradient, projection.Output, gatedGradient.Resize(outputGradient.Length)) : outputGradient,
        toInput);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<float> KeepWherePositive(ReadOnlySpan<float> values, ReadOnlySpan<float> gate, Span<float> kept)
    {
        var at = 0;
        for (; at <= values.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            (new Vector<float>(values[at..]) & Vector.GreaterThan<float>(new Vector<float>(gate[at..]), Vector<float>.Zero)).CopyTo(kept[at..]);
        }

        for (; at < values.Length; at++)
        {
            kept[at] = gate[at] > 0 ? values[at] : 0;
        }

        return kept;
    }
}
