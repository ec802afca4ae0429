using System.Numerics.Tensors;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Networks;

/// <summary>ONNX Runtime is the independent check of the trainer's forward pass.</summary>
public class OnnxGraphTests
{
    private readonly SeededRandom random = new(5);

    [Fact]
    public void DenseClassifier()
    {
        var (hidden, head) = (new DenseLayer(124, 48, Activation.Relu, random), new DenseLayer(48, 21, Activation.None, random));
        random.Normals(48).CopyTo(hidden.Bias.Values, 0);
        var graph = new OnnxGraph("test");
        graph.Output(
            graph.Node("Softmax", [graph.Dense(graph.Dense(graph.Input("x", OnnxGraph.Any, 124), hidden), head)], ("axis", 1)), "y", OnnxGraph.Any, 21);
        using var session = OnnxSessions.Open(graph.ToBytes());
        var (input, expected) = (random.Normals(124), new float[21]);

        TensorPrimitives.SoftMax(head.Forward(hidden.Forward(input)), expected);

        Numbers.AssertClose(expected, session.Run(input, 1, 124), 1e-5f);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void StackedLstms(float inputScale)
    {
        var (first, second) = (new LstmLayer(3, 16, random), new LstmLayer(16, 8, random));
        var graph = new OnnxGraph("test");
        graph.Output(graph.LstmFinalState(graph.Lstm(graph.Input("x", OnnxGraph.Any, OnnxGraph.Any, 3), first), second), "y", 1, OnnxGraph.Any, 8);
        using var session = OnnxSessions.Open(graph.ToBytes());
        var input = Array.ConvertAll(random.Normals(40 * 5 * 3), value => value * inputScale);

        Numbers.AssertClose(second.Forward(first.Forward(input, 5), 5)[^(5 * 8)..], session.Run(input, 40, 5, 3), 1e-4f);
    }

    [Fact]
    public void ShippedAutoencoder()
    {
        var model = AutoencoderModel.Population;
        VitalStep[] steps = [.. Enumerable.Range(0, 6).Select(step => new VitalStep(70 + (step * 4), 97 - step, step == 2 ? float.NaN : 120, 70))];
        var input = new float[6 * AutoencoderNetwork.Features];
        for (var at = 0; at < 6 * 4; at++)
        {
            AutoencoderNetwork.SetInput(input, at / 4, at % 4, model.Baseline.Deviation(steps[at / 4], at % 4));
        }

        var network = new AutoencoderNetwork(model.Weights);
        using var scorer = new AnomalyScorer();

        Assert.Equal(network.ToOnnx(), ShippedFiles.Read(AutoencoderModel.GraphFile));
        Numbers.AssertClose(network.Forward(input)[^4..], scorer.Reconstruct(model, steps), 1e-4f);
    }
}
