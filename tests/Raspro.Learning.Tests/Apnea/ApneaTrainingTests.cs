using Raspro.Learning.Apnea;
using Raspro.Learning.Graphs;
using Raspro.Learning.Networks;
using Raspro.Research.Apnea;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Apnea;

public sealed class ApneaTrainingTests
{
    private const int Steps = 7, Batch = 2;

    private static float[] Noise(int length, SeededRandom random) => [.. Enumerable.Range(0, length).Select(_ => random.Normal())];

    [Fact]
    public void Network_AgreesWithOnnxRuntime()
    {
        var random = new SeededRandom(1);
        var network = new ApneaNetwork(random);
        var features = Noise(Steps * Batch * ApneaFeatures.Count, random);
        using var session = OnnxSessions.Open(ApneaNetwork.ToOnnx([network, network]));

        Assert.Equal(
            network.Forward(features, Batch).ToArray(),
            session.Run(features, Steps, Batch, ApneaFeatures.Count),
            (ours, theirs) => Math.Abs(ours - theirs) < 1e-4);
    }

    [Fact]
    public void TwoWayLstm_InputGradientMatchesFiniteDifferences()
    {
        var random = new SeededRandom(2);
        var layer = new TwoWayLstm(3, 4, random);
        float[] input = Noise(Steps * Batch * 3, random), weights = Noise(Steps * Batch * 8, random);
        layer.Forward(input, Batch);

        Assert.All(layer.Backward(weights).ToArray(), (slope, at) => Assert.Equal((Loss(at, 0.01f) - Loss(at, -0.01f)) / 0.02f, slope, 0.002f));

        float Loss(int at, float change) =>
            layer.Forward([.. input[..at], input[at] + change, .. input[(at + 1)..]], Batch).ToArray().Zip(weights, (value, weight) => value * weight).Sum();
    }

    [Fact]
    public void Fit_LearnsAndRepeats()
    {
        Night[] nights =
            [new("n", "p", Beats.Make(80, minute => minute >= 40), Enumerable.Range(0, 80).ToDictionary(minute => minute, minute => minute >= 40))];
        var model = ApneaTraining.Fit(nights, 1, _ => { }, batches: 15);
        using var detector = new ApneaDetector(model);
        var minutes = detector.Predict(Beats.Make(60, minute => minute < 30));

        Assert.True(minutes[15] > 0.7 && minutes[45] < 0.3);
        Assert.Equal(model, ApneaTraining.Fit(nights, 1, _ => { }, batches: 15));
    }

    [Fact]
    public void Nights_OfOnePersonStayTogether()
    {
        var person = Night.ReadAll(Repository.Data()).ToDictionary(night => night.Record, night => night.Person);

        Assert.Equal(person["a01"], person["a14"]);
        Assert.Equal(person["c05"], person["c06"]);
        Assert.NotEqual(person["a01"], person["a08"]);
    }
}
