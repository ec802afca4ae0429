using Raspro.Learning.Hypotension;
using Raspro.Learning.Networks;
using Raspro.Research.Alerts;
using Raspro.Research.Hypotension;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Hypotension;

public sealed class ExperimentTests
{
    private const long Minute = 60_000;

    [Theory]
    [InlineData("++-++-", new long[0])]
    [InlineData("-+++", new[] { 3, long.MaxValue })]
    [InlineData("+++-----+------++", new long[] { 2, 14 })]
    [InlineData("+++------+++", new[] { 2, 8, 11, long.MaxValue })]
    public void AlertsOpenAtThreeAndClearAtSix(string windows, long[] changes) =>
        Assert.Equal(
            changes, ForecastAlerts.Replay(windows.Select((sign, at) => ((long)at, sign == '+'))).SelectMany(alert => new[] { alert.FromMs, alert.ToMs }));

    [Theory]
    [InlineData(140, false)]
    [InlineData(145, true)]
    [InlineData(200, true)]
    [InlineData(205, null)]
    [InlineData(250, null)]
    [InlineData(300, false)]
    [InlineData(380, null)]
    public void AMomentIsLabelledByTheHourAfterIt(int minute, bool? outcome)
    {
        var record = Record("a", ahe: true, 400, at => at is >= 200 and < 260 ? 50 : 80);
        record.Course.EpisodeStartsMs.Add(200 * Minute);

        Assert.Equal(outcome, Moment.AllOf(record).Single(moment => moment.TimeMs == minute * Minute).Outcome);
    }

    [Fact]
    public void WeightsLetARareLabelWin()
    {
        var random = new SeededRandom(1);
        Example[] examples = [.. Enumerable.Range(0, 1000)
            .Select(at => at % 20 == 0 ? new Example([random.Uniform(1, 4)], true, 10) : new Example([random.Uniform(0, 3)], false, 0.5f))];

        var svm = new LinearSvm(examples, lambda: 0.1f, epochs: 20, seed: 1);

        Assert.True(svm.Margin([3]) > 0);
        Assert.True(svm.Margin([1]) < 0);
    }

    [Fact]
    public void NoiseDoesNotScoreWell()
    {
        // Sixty values of noise would separate these people perfectly if any were on both sides of a fold.
        var random = new SeededRandom(1);
        var records = Enumerable.Range(0, 40).Select(person => Record($"p{person}", person % 2 == 0, 60, _ => random.Uniform(50, 100))).ToList();

        var results = PaperExperiments.Run(records, PaperExperiments.Classification, 0, 60, repeats: 1, seed: 1);

        Assert.All(
            results.Where(result => result.Choice == PaperExperiments.InFolds || result.Series == "OTS"), result => Assert.InRange(result.F1, 0.2, 0.72));
    }

    [Fact]
    public void MotifsClassifyTheHourAfterT0()
    {
        var results = PaperExperiments.Run(ChallengeRecord.ReadAll(Repository.Data()), PaperExperiments.Classification, 0, 60, repeats: 1, seed: 1);

        Assert.InRange(results.Single(result => result is { Series: "MTS", Choice: PaperExperiments.InFolds }).F1, 0.95, 1);
    }

    [Fact]
    public void TheForecastBeatsTheRuleOnPeopleItHasNotSeen()
    {
        var figures = ForecastEvaluation.Run(Repository.Data(), shipped: false, seed: 1, _ => { });

        Assert.All(figures.Where(figure => figure.Target is not null), figure => Assert.True(figure.Value >= figure.Target, figure.ToString()));
        Assert.Equal(4, figures.Count(figure => figure.Target is not null));
        var timeOpen = figures.Single(figure => figure is { Case: "SVM", Measure: "share of time with an alert open" });
        Assert.InRange(timeOpen.Value!.Value, 0.05, 0.15);
        var bands = figures.Where(figure => figure.Measure == "followed, at even odds").ToList();
        Assert.Equal(5, bands.Count);
        Assert.All(bands.Index(), band => Assert.InRange(band.Item.Value!.Value, band.Index / 5d, (band.Index + 1) / 5d));
    }

    [Fact]
    public void TrainingRebuildsTheShippedModel()
    {
        var records = ChallengeRecord.ReadAll(Repository.Data());
        var (model, _, difference) = ForecastTraining.Fit(records.Select(Moment.AllOf), seed: 1);
        using HypotensionForecaster rebuilt = new(() => model), shipped = new();

        Assert.InRange(difference, 0, 1e-5);
        Assert.All(records, record =>
            Assert.Equal(
                shipped.Predict(record.Course.Valid, record.T0Ms)!.Probability, rebuilt.Predict(record.Course.Valid, record.T0Ms)!.Probability, 0.002));
    }

    private static ChallengeRecord Record(string name, bool ahe, int minutes, Func<int, double> value) => new(
        name, 0, ahe,
        new Course(
            [.. Enumerable.Range(0, minutes).Select(at => at * Minute)], new() { ["map"] = [.. Enumerable.Range(0, minutes).Select(value)] }, "map", Minute));
}
