using Raspro.Learning.Apnea;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;

namespace Raspro.Research.Apnea;

/// <summary>From [steps, batch, features] to a logit of apnea for each step.</summary>
internal sealed class ApneaNetwork(SeededRandom random)
{
    private const int Width = 32, Units = 16;

    private readonly DenseLayer entry = new(ApneaFeatures.Count, Width, Activation.Relu, random);
    private readonly TwoWayLstm[] memories = [new(Width, Units, random), new(2 * Units, Units, random)];
    private readonly DenseLayer exit = new(2 * Units, 1, Activation.None, random);

    public Parameter[] Parameters => [.. entry.Parameters, .. memories.SelectMany(memory => memory.Parameters), .. exit.Parameters];

    /// <summary>One graph that gives the mean of the networks' logits.</summary>
    public static byte[] ToOnnx(IEnumerable<ApneaNetwork> networks)
    {
        var graph = new OnnxGraph("apnea", ApneaDetector.FormatVersion);
        var features = graph.Input("features", OnnxGraph.Any, OnnxGraph.Any, ApneaFeatures.Count);
        graph.Output(graph.Node("Mean", [.. networks.Select(network => network.AddTo(graph, features))]), "logits", OnnxGraph.Any, OnnxGraph.Any, 1);
        return graph.ToBytes();
    }

    public ReadOnlySpan<float> Forward(ReadOnlySpan<float> features, int batch)
    {
        var values = entry.Forward(features);
        foreach (var memory in memories)
        {
            values = memory.Forward(values, batch);
        }

        return exit.Forward(values);
    }

    public void Backward(ReadOnlySpan<float> logitGradient)
    {
        var gradient = exit.Backward(logitGradient);
        for (var layer = memories.Length - 1; layer >= 0; layer--)
        {
            gradient = memories[layer].Backward(gradient);
        }

        entry.Backward(gradient, toInput: false);
    }

    private string AddTo(OnnxGraph graph, string features) =>
        graph.Dense(memories.Aggregate(graph.Dense(features, entry), (values, memory) => memory.AddTo(graph, values)), exit);
}
