using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector128<float>;

namespace Raspro.Learning.Networks;

/// <summary>
/// A forward LSTM that starts each sequence from a zero state. Tensors are time-major, [steps, batch, features], and the gates are in
/// ONNX's order: input, output, forget, candidate. Returned spans are valid until the layer's next call of the same method. Not thread-safe.
/// </summary>
public sealed class LstmLayer
{
    private const int Gates = 4;

    private readonly Projection projection;
    private readonly Buffer hidden = new(), cells = new(), squashedCells = new();
    private readonly Buffer gateGradients = new(), hiddenGradients = new(), cellGradient = new(), transposed = new();
    private int steps, batch;

    /// <summary><paramref name="units"/> is a multiple of four, the number that are computed at once.</summary>
    public LstmLayer(int inputs, int units, SeededRandom random)
    {
        if (units <= 0 || units % Four.Count != 0)
        {
            throw new ArgumentOutOfRangeException(nameof(units), units, "Use a multiple of four.");
        }

        (Inputs, Units) = (inputs, units);
        InputWeights = Parameter.Uniform(inputs * Gates * units, MathF.Sqrt(6f / (inputs + (Gates * units))), random);
        RecurrentWeights = Parameter.Uniform(units * Gates * units, 1 / MathF.Sqrt(units), random);
        Bias = new Parameter(Gates * units);

        // An open forget gate lets gradients reach the early steps from the start.
        Bias.Values.AsSpan(2 * units, units).Fill(1);
        projection = new Projection(InputWeights, Bias);
    }

    public int Inputs { get; }

    public int Units { get; }

    /// <summary>[inputs, 4 × units].</summary>
    public Parameter InputWeights { get; }

    /// <summary>[units, 4 × units].</summary>
    public Parameter RecurrentWeights { get; }

    public Parameter Bias { get; }

    public Parameter[] Parameters => [InputWeights, RecurrentWeights, Bias];

    /// <summary>From [steps, batch, inputs] to [steps, batch, units]. The last batch × units values are the final state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Forward(ReadOnlySpan<float> input, int batchSize)
    {
        (steps, batch) = (input.Length / (batchSize * Inputs), batchSize);
        ArgumentOutOfRangeException.ThrowIfNotEqual(input.Length, steps * batch * Inputs);
        var state = batch * Units;
        var allGates = projection.Forward(input);
        hidden.Resize(steps * state);
        squashedCells.Resize(steps * state);
        cells.Resize((steps + 1) * state)[..state].Clear();
        var quarter = Units / Four.Count;
        for (var step = 0; step < steps; step++)
        {
            if (step > 0)
            {
                Matrix.AddProduct(
                    hidden.Span[((step - 1) * state)..], RecurrentWeights.Values, allGates[(step * Gates * state)..], batch, Units, Gates * Units);
            }

            var gates = At(allGates, step, Gates * state);
            Span<Four> before = At(cells.Span, step, state), after = At(cells.Span, step + 1, state);
            Span<Four> squashed = At(squashedCells.Span, step, state), output = At(hidden.Span, step, state);
            for (int row = 0, unit = 0; row < batch; row++)
            {
                for (int i = row * Gates * quarter, end = i + quarter; i < end; i++, unit++)
                {
                    var admit = gates[i] = Sigmoid(gates[i]);
                    var emit = gates[i + quarter] = Sigmoid(gates[i + quarter]);
                    var keep = gates[i + (2 * quarter)] = Sigmoid(gates[i + (2 * quarter)]);
                    var candidate = gates[i + (3 * quarter)] = Tanh(gates[i + (3 * quarter)]);
                    var cell = after[unit] = (keep * before[unit]) + (admit * candidate);
                    output[unit] = emit * (squashed[unit] = Tanh(cell));
                }
            }
        }

        return hidden.Span;
    }

    /// <summary>
    /// Adds to the parameters' gradients and returns the input's. <paramref name="outputGradient"/> covers every step, or only the last ones:
    /// a classifier passes [batch, units] for the final state. A first layer saves work with <paramref name="toInput"/> false.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Backward(ReadOnlySpan<float> outputGradient, bool toInput = true)
    {
        var state = batch * Units;
        ArgumentOutOfRangeException.ThrowIfNotEqual(outputGradient.Length % state, 0);
        hiddenGradients.Resize(steps * state)[..^outputGradient.Length].Clear();
        outputGradient.CopyTo(hiddenGradients.Span[^outputGradient.Length..]);
        cellGradient.Resize(state).Clear();
        var allChanges = gateGradients.Resize(steps * Gates * state);
        var backWeights = Matrix.Transpose(RecurrentWeights.Values, Units, transposed.Resize(RecurrentWeights.Values.Length));
        var carried = At(cellGradient.Span, 0, state);
        var quarter = Units / Four.Count;
        for (var step = steps - 1; step >= 0; step--)
        {
            Span<Four> gates = At(projection.Output, step, Gates * state), changes = At(allChanges, step, Gates * state);
            Span<Four> before = At(cells.Span, step, state), squashed = At(squashedCells.Span, step, state), fromAbove = At(hiddenGradients.Span, step, state);
            for (int row = 0, unit = 0; row < batch; row++)
            {
                for (int i = row * Gates * quarter, end = i + quarter; i < end; i++, unit++)
                {
                    Four admit = gates[i], emit = gates[i + quarter], keep = gates[i + (2 * quarter)], candidate = gates[i + (3 * quarter)];
                    var cell = carried[unit] + (fromAbove[unit] * emit * (Four.One - (squashed[unit] * squashed[unit])));
                    changes[i] = cell * candidate * admit * (Four.One - admit);
                    changes[i + quarter] = fromAbove[unit] * squashed[unit] * emit * (Four.One - emit);
                    changes[i + (2 * quarter)] = cell * before[unit] * keep * (Four.One - keep);
                    changes[i + (3 * quarter)] = cell * admit * (Four.One - (candidate * candidate));

                    // Over a long sequence this fades into subnormal numbers, which many processors handle slowly.
                    cell *= keep;
                    carried[unit] = cell & Vector128.GreaterThan(Vector128.Abs(cell), Vector128.Create(1e-20f));
                }
            }

            if (step > 0)
            {
                Matrix.AddProduct(allChanges[(step * Gates * state)..], backWeights, hiddenGradients.Span[((step - 1) * state)..], batch, Gates * Units, Units);
            }
        }

        Matrix.AddTransposedProduct(hidden.Span, allChanges[(Gates * state)..], RecurrentWeights.Gradients, Units, (steps - 1) * batch, Gates * Units);
        return projection.Backward(allChanges, toInput);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Four> At(Span<float> tensor, int step, int size) => MemoryMarshal.Cast<float, Four>(tensor.Slice(step * size, size));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Sigmoid(Four x) => Horner(Tanh(x * 0.5f), Vector128.Create(0.5f), 0.5f);

    /// <summary>Lambert's continued fraction to nine terms. It reaches 1 at 6.29 and errs by less than 1e-5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Tanh(Four x)
    {
        x = Vector128.ClampNative(x, Vector128.Create(-6.29f), Vector128.Create(6.29f));
        var square = x * x;
        var numerator = Horner(Horner(Horner(square + Vector128.Create(990f), square, 135135f), square, 4729725f), square, 34459425f);
        var denominator = Horner(Horner(Horner(Horner(Vector128.Create(45f), square, 13860f), square, 945945f), square, 16216200f), square, 34459425f);
        return x * numerator / denominator;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Horner(Four sum, Four x, float coefficient) => Vector128.MultiplyAddEstimate(sum, x, Vector128.Create(coefficient));
}
