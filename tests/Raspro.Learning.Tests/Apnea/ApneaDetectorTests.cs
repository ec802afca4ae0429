using Raspro.Clinical;
using Raspro.Learning.Apnea;
using Raspro.Learning.Graphs;

namespace Raspro.Learning.Tests.Apnea;

public sealed class ApneaDetectorTests : IDisposable
{
    private readonly ApneaDetector detector = new();

    public void Dispose() => detector.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Predict_FindsTheSpell_AlsoWithMissedExtraAndRepeatedBeats(bool faulty)
    {
        var beats = Beats.Make(90, minute => minute is >= 30 and < 60);
        var minutes = detector.Predict(
            faulty
                ? [.. beats.SelectMany((time, at) => (at % 97) switch { 0 => [], 30 => [time, time + 0.35], 60 => [time, time], _ => new[] { time } })]
                : beats);

        Assert.Equal(90, minutes.Count);
        Assert.All(minutes.Take(33..57), probability => Assert.True(probability >= ApneaDetector.Threshold));
        Assert.All(minutes.Take(27).Concat(minutes.Skip(63)), probability => Assert.True(probability < ApneaDetector.Threshold));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(600)]
    public void Predict_LeavesAGapUnscored(int gap)
    {
        var minutes = detector.Predict([.. Beats.Make(20, _ => false), .. Beats.Make(20, _ => true, (20 + gap) * 60)]);

        Assert.Equal(
            Enumerable.Range(0, 40 + gap).Select(minute => minute < 20 || minute >= 20 + gap), minutes.Select(probability => probability is >= 0 and <= 1));
        Assert.True(minutes[10] < ApneaDetector.Threshold && minutes[^10] >= ApneaDetector.Threshold);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(ApneaDetector.FewestMinutes - 1, 0)]
    [InlineData(ApneaDetector.FewestMinutes, ApneaDetector.FewestMinutes)]
    public void Predict_NeedsTheFewestMinutes(int length, int scored)
    {
        var minutes = detector.Predict(Beats.Make(length, _ => true));

        Assert.Equal((length, scored), (minutes.Count, minutes.Count(probability => probability is not null)));
    }

    [Fact]
    public void Predict_GivesNoScoreToAFixedRate() =>
        Assert.All(detector.Predict([.. Enumerable.Range(0, 2100).Select(beat => Math.Round(beat * 60d / 70, 3))]), probability => Assert.Null(probability));

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(2, 1)]
    [InlineData(1, double.NaN)]
    [InlineData(1, 1_797_753_600)]
    public void Predict_RefusesImpossibleTimes(double first, double second) => Assert.Throws<BadInputException>(() => detector.Predict([first, second]));

    [Fact]
    public void Predict_GivesTheSameFromManyThreads()
    {
        var beats = Beats.Make(30, minute => minute > 15);
        var results = Enumerable.Range(0, 8).AsParallel().Select(_ => detector.Predict(beats)).ToList();

        Assert.All(results, result => Assert.Equal(detector.Predict(beats), result));
    }

    [Fact]
    public void Predict_RefusesAModelOfAnotherFormat()
    {
        var graph = new OnnxGraph("apnea", ApneaDetector.FormatVersion + 1);
        graph.Output(graph.Input("features", 1), "logits", 1);
        using var newer = new ApneaDetector(graph.ToBytes());

        Assert.Throws<ModelFormatException>(() => newer.Predict(Beats.Make(20, _ => false)));
    }

    [Fact]
    public void Clean_DropsOnlyTheFaultyIntervals() =>
        Assert.Equal([1d, 2, 3, 6, 7, 8, 10, 11, 12], Tachogram.Clean([0, 1, 2, 3, 5, 6, 7, 7, 8, 8.5, 9, 10, 11, 12]).Select(interval => interval.End));
}
