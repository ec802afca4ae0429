using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Raspro.Learning.Networks;

/// <summary>Adam (Kingma and Ba, 2015) with the paper's constants, and optional decoupled weight decay and gradient clipping.</summary>
public sealed class Adam(IEnumerable<Parameter> parameters, float learningRate = 0.001f)
{
    private const float MeanDecay = 0.9f, SquareDecay = 0.999f, Epsilon = 1e-8f;

    // The moments are padded to whole vectors, so one formula serves a parameter's tail too.
    private readonly (Parameter Parameter, Vector<float>[] Means, Vector<float>[] Squares)[] slots =
        [.. parameters.Select(each => (each, Moments(each), Moments(each)))];
    private double meanBias = 1, squareBias = 1;

    /// <summary>May change between steps, for a schedule.</summary>
    public float LearningRate { get; set; } = learningRate;

    public float WeightDecay { get; init; }

    /// <summary>Gradients are scaled down together when their Euclidean norm is greater.</summary>
    public float MaximumGradientNorm { get; init; } = float.PositiveInfinity;

    /// <summary>Moves every parameter against its gradient, then clears the gradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        meanBias *= MeanDecay;
        squareBias *= SquareDecay;
        var rate = (float)(LearningRate * Math.Sqrt(1 - squareBias) / (1 - meanBias));
        var (scale, kept) = (ClippingScale(), 1 - (LearningRate * WeightDecay));
        foreach (var (parameter, means, squares) in slots)
        {
            var values = MemoryMarshal.Cast<float, Vector<float>>(parameter.Values.AsSpan());
            var gradients = MemoryMarshal.Cast<float, Vector<float>>(parameter.Gradients.AsSpan());
            for (var at = 0; at < values.Length; at++)
            {
                values[at] = (values[at] * kept) - (Direction(gradients[at] * scale, ref means[at], ref squares[at]) * rate);
            }

            var tail = values.Length * Vector<float>.Count;
            if (tail < parameter.Values.Length)
            {
                var gradient = Vector<float>.Zero;
                parameter.Gradients.AsSpan(tail).CopyTo(MemoryMarshal.Cast<Vector<float>, float>(new Span<Vector<float>>(ref gradient)));
                var change = Direction(gradient * scale, ref means[^1], ref squares[^1]) * rate;
                for (var at = tail; at < parameter.Values.Length; at++)
                {
                    parameter.Values[at] = (parameter.Values[at] * kept) - change[at - tail];
                }
            }

            Array.Clear(parameter.Gradients);
        }
    }

    private static Vector<float>[] Moments(Parameter parameter) => new Vector<float>[(parameter.Values.Length / Vector<float>.Count) + 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Direction(Vector<float> gradient, ref Vector<float> mean, ref Vector<float> square)
    {
        // The moments of a unit that never fires would decay into subnormal numbers, which many processors handle slowly.
        var tiny = new Vector<float>(1e-30f);
        mean = (mean * MeanDecay) + (gradient * (1 - MeanDecay)) + tiny;
        square = (square * SquareDecay) + (gradient * gradient * (1 - SquareDecay)) + tiny;
        return mean / (Vector.SquareRoot(square) + new Vector<float>(Epsilon));
    }

    private float ClippingScale()
    {
        if (float.IsPositiveInfinity(MaximumGradientNorm))
        {
            return 1;
        }

        var sum = 0f;
        foreach (var slot in slots)
        {
            sum += TensorPrimitives.SumOfSquares<float>(slot.Parameter.Gradients);
        }

        return Math.Min(1, MaximumGradientNorm / MathF.Sqrt(sum));
    }
}
