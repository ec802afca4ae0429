using CsCheck;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Networks;

public class TrainerTests
{
    [Fact]
    public void Products_EqualTheTextbookSum_AtEveryShape() => Gen.Select(Gen.Int[1, 11], Gen.Int[1, 9], Gen.Int[1, 70]).Sample((rows, depth, columns) =>
    {
        var random = new SeededRandom(columns);
        float[] left = random.Normals(rows * depth), right = random.Normals(depth * columns), sum = random.Normals(rows * columns);
        var expected =
            sum.Select((start, at) => start + Enumerable.Range(0, depth).Sum(k => left[(at / columns * depth) + k] * right[(k * columns) + (at % columns)]))
                .ToArray();
        var second = sum.ToArray();

        Matrix.AddProduct(left, right, sum, rows, depth, columns);
        Matrix.AddTransposedProduct(Matrix.Transpose(left, rows, new float[left.Length]), right, second, rows, depth, columns);

        Numbers.AssertClose(expected, sum, 1e-4f);
        Assert.Equal(sum, second);
    }, iter: 300, threads: 1);

    [Fact]
    public void Product_RefusesShortBuffers() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Matrix.AddProduct(new float[6], new float[12], new float[7], 2, 3, 4));

    [Fact]
    public void Adam_FollowsThePapersUpdate_InWholeVectorsAndTheTail()
    {
        var (random, parameter) = (new SeededRandom(1), new Parameter(19));
        var adam = new Adam([parameter], 0.1f);
        var (expected, mean, square) = (new float[19], new double[19], new double[19]);
        for (var step = 1; step <= 5; step++)
        {
            random.Normals(19).CopyTo(parameter.Gradients, 0);
            foreach (var (at, gradient) in parameter.Gradients.Index())
            {
                (mean[at], square[at]) = ((0.9 * mean[at]) + (0.1 * gradient), (0.999 * square[at]) + (0.001 * gradient * gradient));
                expected[at] -= (float)(0.1 * mean[at] / (1 - Math.Pow(0.9, step)) / Math.Sqrt(square[at] / (1 - Math.Pow(0.999, step))));
            }

            adam.Step();
        }

        Numbers.AssertClose(expected, parameter.Values, 1e-4f);
        Assert.All(parameter.Gradients, gradient => Assert.Equal(0, gradient));
    }

    [Fact]
    public void Adam_ClipsAnExplodingGradient_AndDecaysWeights()
    {
        Assert.Equal(AfterTwoSteps(first: 1), AfterTwoSteps(first: 1e6f), 1e-5f);
        Assert.True(AfterTwoSteps(first: 1, decay: 0.5f) < AfterTwoSteps(first: 1));

        static float AfterTwoSteps(float first, float decay = 0)
        {
            var parameter = new Parameter(1) { Values = { [0] = 1 } };
            var adam = new Adam([parameter], 0.1f) { MaximumGradientNorm = 1, WeightDecay = decay };
            foreach (var gradient in new[] { first, -0.5f })
            {
                parameter.Gradients[0] = gradient;
                adam.Step();
            }

            return parameter.Values[0];
        }
    }

    [Fact]
    public void LstmClassifier_LearnsToRememberItsFirstInput()
    {
        const int steps = 10, batch = 32;
        var random = new SeededRandom(3);
        var (lstm, head) = (new LstmLayer(1, 8, random), new DenseLayer(8, 2, Activation.None, random));
        var adam = new Adam([.. lstm.Parameters, .. head.Parameters], 0.02f);
        var (losses, gradient) = (new List<float>(), new float[batch * 2]);
        for (var step = 0; step < 600; step++)
        {
            var input = random.Normals(steps * batch);
            losses.Add(
                Losses.SoftmaxCrossEntropy(
                    head.Forward(lstm.Forward(input, batch)[^(batch * 8)..]), [.. input[..batch].Select(first => first > 0 ? 1 : 0)], gradient));
            lstm.Backward(head.Backward(gradient), toInput: false);
            adam.Step();
        }

        Assert.InRange(losses.Take(5).Average(), 0.6, 0.8);
        Assert.InRange(losses.TakeLast(50).Average(), 0, 0.2);
    }

    [Fact]
    public void SeededRandom_IsSplitMix64()
    {
        // The generator's first outputs from seed 0 begin E220A8 and 6E789E.
        var random = new SeededRandom(0);
        Assert.Equal([0xE220A8, 0x6E789E], [random.Next(1 << 24), random.Next(1 << 24)]);
    }
}
