using System.Numerics.Tensors;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;

namespace Raspro.Research.Apnea;

/// <summary>Two LSTMs that read a sequence in opposite directions, with their states side by side. Tensors are [steps, batch, features].</summary>
internal sealed class TwoWayLstm(int inputs, int units, SeededRandom random)
{
    private readonly LstmLayer onward = new(inputs, units, random), back = new(inputs, units, random);
    private readonly Learning.Networks.Buffer reversed = new(), output = new(), half = new(), inputGradient = new();
    private int batch;

    public Parameter[] Parameters => [.. onward.Parameters, .. back.Parameters];

    public ReadOnlySpan<float> Forward(ReadOnlySpan<float> input, int batchSize)
    {
        batch = batchSize;
        var ahead = onward.Forward(input, batch);
        var behind = Reverse(back.Forward(Reverse(input, inputs), batch), units);
        var both = output.Resize(2 * ahead.Length);
        for (var at = 0; at < ahead.Length; at += units)
        {
            ahead.Slice(at, units).CopyTo(both[(2 * at)..]);
            behind.Slice(at, units).CopyTo(both[((2 * at) + units)..]);
        }

        return both;
    }

    public ReadOnlySpan<float> Backward(ReadOnlySpan<float> gradient)
    {
        var ahead = onward.Backward(Half(gradient, 0));
        var behind = Reverse(back.Backward(Reverse(Half(gradient, units), units)), inputs);
        TensorPrimitives.Add(ahead, behind, inputGradient.Resize(ahead.Length));
        return inputGradient.Span;
    }

    public string AddTo(OnnxGraph graph, string input)
    {
        return graph.Node("Concat", [graph.Lstm(input, onward), Reversed(graph.Lstm(Reversed(input), back))], ("axis", 2));

        string Reversed(string value) => graph.Node("Slice", [value, graph.Integers(-1), graph.Integers(long.MinValue), graph.Integers(0), graph.Integers(-1)]);
    }

    private Span<float> Half(ReadOnlySpan<float> both, int offset)
    {
        var one = half.Resize(both.Length / 2);
        for (var at = 0; at < one.Length; at += units)
        {
            both.Slice((2 * at) + offset, units).CopyTo(one[at..]);
        }

        return one;
    }

    private Span<float> Reverse(ReadOnlySpan<float> tensor, int features)
    {
        var step = batch * features;
        var turned = reversed.Resize(tensor.Length);
        for (var at = 0; at < tensor.Length; at += step)
        {
            tensor.Slice(at, step).CopyTo(turned[^(at + step)..]);
        }

        return turned;
    }
}
