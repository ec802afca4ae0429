using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Raspro.Learning.Networks;

/// <summary>Each loss returns its mean over the batch, and writes that mean's gradient with respect to the network's output.</summary>
public static class Losses
{
    /// <summary>A target that is NaN is missing: it adds nothing to the loss or the gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float MeanAbsolute(ReadOnlySpan<float> output, ReadOnlySpan<float> target, Span<float> gradient)
    {
        var present = 0;
        foreach (var value in target)
        {
            present += float.IsNaN(value) ? 0 : 1;
        }

        float share = 1f / Math.Max(present, 1), sum = 0;
        for (var at = 0; at < output.Length; at++)
        {
            var missing = float.IsNaN(target[at]);
            var error = missing ? 0 : output[at] - target[at];
            sum += MathF.Abs(error);
            gradient[at] = missing ? 0 : MathF.CopySign(share, error);
        }

        return sum * share;
    }

    /// <summary><paramref name="logits"/> is [rows, classes], with a label for each row.</summary>
    public static float SoftmaxCrossEntropy(ReadOnlySpan<float> logits, ReadOnlySpan<int> labels, Span<float> gradient)
    {
        var classes = logits.Length / labels.Length;
        gradient = gradient[..logits.Length];
        for (var at = 0; at < logits.Length; at += classes)
        {
            TensorPrimitives.Subtract(logits.Slice(at, classes), TensorPrimitives.Max(logits.Slice(at, classes)), gradient.Slice(at, classes));
        }

        // The floor keeps the exponentials, and the gradients made from them, out of the subnormal range.
        TensorPrimitives.Max(gradient, -40f, gradient);
        TensorPrimitives.Exp<float>(gradient, gradient);
        float share = 1f / labels.Length, sum = 0;
        for (var row = 0; row < labels.Length; row++)
        {
            var odds = gradient.Slice(row * classes, classes);
            var total = TensorPrimitives.Sum<float>(odds);
            sum -= MathF.Log(odds[labels[row]] / total);
            TensorPrimitives.Multiply(odds, share / total, odds);
            odds[labels[row]] -= share;
        }

        return sum * share;
    }

    /// <summary>One logit for each target from 0 to 1. A target that is NaN is missing.</summary>
    public static float BinaryCrossEntropy(ReadOnlySpan<float> logits, ReadOnlySpan<float> targets, Span<float> gradient)
    {
        var (present, sum) = (0, 0f);
        for (var at = 0; at < logits.Length; at++)
        {
            gradient[at] = 0;
            if (!float.IsNaN(targets[at]))
            {
                var logit = logits[at];
                sum += Math.Max(logit, 0) - (logit * targets[at]) + MathF.Log(1 + MathF.Exp(-MathF.Abs(logit)));
                gradient[at] = (1 / (1 + MathF.Exp(-logit))) - targets[at];
                present++;
            }
        }

        present = Math.Max(present, 1);
        TensorPrimitives.Divide(gradient[..logits.Length], present, gradient);
        return sum / present;
    }
}
