namespace Raspro.Learning.Networks;

/// <summary>Rows times a weight matrix, plus a bias: the part that dense and LSTM layers share.</summary>
internal sealed class Projection(Parameter weights, Parameter bias)
{
    private readonly int outputs = bias.Values.Length;
    private readonly int inputs = weights.Values.Length / bias.Values.Length;
    private readonly Buffer lastInput = new(), output = new(), inputGradient = new(), transposed = new();

    public Span<float> Forward(ReadOnlySpan<float> input)
    {
        if (input.Length % inputs != 0)
        {
            throw new ArgumentException($"Expected rows of {inputs} values, but got {input.Length} values.", nameof(input));
        }

        var rows = input.Length / inputs;
        input.CopyTo(lastInput.Resize(input.Length));
        Matrix.RepeatRow(bias.Values, output.Resize(rows * outputs));
        Matrix.AddProduct(input, weights.Values, output.Span, rows, inputs, outputs);
        return output.Span;
    }

    /// <summary>The result of the last <see cref="Forward"/>, with whatever its caller has since done to it.</summary>
    public Span<float> Output => output.Span;

    public Span<float> Backward(ReadOnlySpan<float> gradient, bool toInput)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(gradient.Length, output.Span.Length);
        var rows = gradient.Length / outputs;
        Matrix.AddTransposedProduct(lastInput.Span, gradient, weights.Gradients, inputs, rows, outputs);
        Matrix.AddRows(gradient, bias.Gradients);
        if (!toInput)
        {
            return [];
        }

        inputGradient.Resize(rows * inputs).Clear();
        Matrix.AddProduct(
            gradient, Matrix.Transpose(weights.Values, inputs, transposed.Resize(weights.Values.Length)), inputGradient.Span, rows, outputs, inputs);
        return inputGradient.Span;
    }
}
