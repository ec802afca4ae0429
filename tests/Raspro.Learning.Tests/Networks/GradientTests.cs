using System.Numerics.Tensors;
using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Networks;

/// <summary>Every analytic gradient is compared with a central finite difference.</summary>
public class GradientTests
{
    private readonly SeededRandom random = new(7);

    [Theory]
    [InlineData(Activation.None)]
    [InlineData(Activation.Relu)]
    public void Dense(Activation activation)
    {
        var layer = new DenseLayer(5, 21, activation, random);
        float[] input = random.Normals(3 * 5), mix = random.Normals(3 * 21);
        float Loss() => TensorPrimitives.Dot(layer.Forward(input), mix);

        Loss();
        var inputGradient = layer.Backward(mix).ToArray();

        // A small nudge stays on one side of the ReLU's corner.
        AssertGradient(input, inputGradient, Loss, nudge: 1e-3f);
        Assert.All(layer.Parameters, parameter => AssertGradient(parameter.Values, parameter.Gradients, Loss, nudge: 1e-3f));
    }

    [Theory]
    [InlineData(4, 1, 1)]
    [InlineData(8, 5, 5)]
    [InlineData(12, 5, 1)]
    public void Lstm(int units, int steps, int stepsInLoss)
    {
        const int batch = 3;
        var layer = new LstmLayer(3, units, random);
        float[] input = random.Normals(steps * batch * 3), mix = random.Normals(stepsInLoss * batch * units);
        float Loss() => TensorPrimitives.Dot(layer.Forward(input, batch)[^mix.Length..], mix);

        Loss();
        var inputGradient = layer.Backward(mix).ToArray();

        AssertGradient(input, inputGradient, Loss);
        Assert.All(layer.Parameters, parameter => AssertGradient(parameter.Values, parameter.Gradients, Loss));
    }

    [Fact]
    public void WholeAutoencoder()
    {
        var network = new AutoencoderNetwork(AutoencoderModel.Population.Weights);
        float[] input = random.Normals(6 * 2 * AutoencoderNetwork.Features), mix = random.Normals(6 * 2 * 4);
        float Loss() => TensorPrimitives.Dot(network.Forward(input), mix);

        Loss();
        network.Backward(mix);

        Assert.All(network.Parameters, parameter => Assert.Contains(parameter.Gradients, gradient => Math.Abs(gradient) > 0.01));
        Assert.All(network.Parameters, parameter => AssertGradient(parameter.Values, parameter.Gradients, Loss, nudge: 3e-3f));
    }

    [Fact]
    public void LossFunctions()
    {
        float[] output = [0.3f, -2, 1.5f, 4, -0.7f, 0.1f], targets = [1, 0, float.NaN, 1, 0, 1];
        Check(gradient => Losses.MeanAbsolute(output, targets, gradient), expected: 1.46f);
        Check(gradient => Losses.BinaryCrossEntropy(output, targets, gradient), expected: 0.3494f);
        Check(gradient => Losses.SoftmaxCrossEntropy(output, [2, 1], gradient), expected: 2.5076f);

        void Check(Func<float[], float> loss, float expected)
        {
            var gradient = new float[output.Length];
            Assert.Equal(expected, loss(gradient), 1e-3f);
            AssertGradient(output, gradient, () => loss(new float[output.Length]));
        }
    }

    private static void AssertGradient(float[] values, float[] gradient, Func<float> loss, float nudge = 1e-2f)
    {
        for (var at = 0; at < values.Length; at++)
        {
            var original = values[at];
            values[at] = original + nudge;
            var above = loss();
            values[at] = original - nudge;
            var below = loss();
            values[at] = original;
            Assert.Equal((above - below) / (2 * nudge), gradient[at], 2e-3f + (0.01f * Math.Abs(gradient[at])));
        }
    }
}
