using Raspro.Learning.Networks;

namespace Raspro.Learning.Graphs;

/// <summary>Row-major numbers with their shape, laid out as an ONNX operator takes them.</summary>
public sealed record Tensor(float[] Values, params long[] Shape)
{
    /// <summary>The weights and the bias.</summary>
    public static Tensor[] Of(DenseLayer layer) => [new(layer.Weights.Values, layer.Inputs, layer.Outputs), new(layer.Bias.Values, layer.Outputs)];

    /// <summary>W, R and B of the LSTM operator. It adds two biases, so the second is zero.</summary>
    public static Tensor[] Of(LstmLayer layer)
    {
        var gates = layer.Bias.Values.Length;
        return [Transposed(layer.InputWeights, layer.Inputs), Transposed(layer.RecurrentWeights, layer.Units),
            new([.. layer.Bias.Values, .. new float[gates]], 1, 2 * gates)];

        Tensor Transposed(Parameter weights, int rows) =>
            new(Matrix.Transpose(weights.Values, rows, new float[weights.Values.Length]).ToArray(), 1, gates, rows);
    }
}
