using Raspro.Learning.Graphs;
using Raspro.Learning.Hypotension;

namespace Raspro.Learning.Tests.Hypotension;

public sealed class ForecasterTests : IDisposable
{
    private const long Now = 1_700_000_100_000, Minute = 60_000;
    private readonly HypotensionForecaster forecaster = new();

    public void Dispose() => forecaster.Dispose();

    [Fact]
    public void RiskRisesAsPressureFalls()
    {
        var forecasts = Enumerable.Range(0, 11).Select(step => forecaster.Predict(Readings(180, _ => 100 - (5 * step)), Now)!).ToList();

        Assert.All(forecasts.Zip(forecasts.Skip(1)), pair => Assert.True(pair.Second.Probability > pair.First.Probability));
        Assert.False(forecasts[4].Predicted);
        Assert.True(forecasts[7].Predicted);
    }

    [Fact]
    public void RecentDipsRaiseTheRiskAfterPressureRecovers()
    {
        Assert.False(forecaster.Predict(Readings(180, _ => 78), Now)!.Predicted);
        Assert.True(forecaster.Predict(Readings(180, age => age is > 10 and < 35 ? 58 : 78), Now)!.Predicted);
    }

    [Theory]
    [InlineData(85, false, false)]
    [InlineData(68, true, false)]
    [InlineData(58, true, true)]
    public void AnAlertNeedsMoreThanAPrediction(int pressure, bool predicted, bool alerting)
    {
        var risk = forecaster.Predict(Readings(180, age => pressure - 3 + (age % 7)), Now)!;

        Assert.Equal((predicted, alerting), (risk.Predicted, risk.Alerting));
    }

    [Fact]
    public void AFastPulseForThePressureRaisesTheRisk()
    {
        var readings = Readings(180, _ => 68);
        double Risk(double? hr) => forecaster.Predict(readings, Now, new OtherVitals(hr, Sbp: 100, Dbp: 52))!.Probability;

        Assert.True(Risk(55) < Risk(null));
        Assert.True(Risk(null) < Risk(130));
    }

    [Fact]
    public void OnlyTheLookBackCounts()
    {
        var inside = Readings(179, _ => 85);
        var oldest = Now - (long)HypotensionForecaster.LookBack.TotalMilliseconds;
        var expected = forecaster.Predict(inside, Now);

        Assert.Equal(expected, forecaster.Predict([(oldest - 1, 30), .. inside, (Now, 30), (Now + Minute, 30)], Now));
        Assert.NotEqual(expected, forecaster.Predict([(oldest, 30), .. inside], Now));
        Assert.NotEqual(expected, forecaster.Predict([.. inside, (Now - 1, 30)], Now));
    }

    [Fact]
    public void ReadingsEachSecondCountAsTheirMinutesMean()
    {
        var minutes = Readings(180, age => 62 + (age % 17));
        var seconds =
            minutes.SelectMany(minute => Enumerable.Range(0, 60).Select(second => (minute.TimeMs + (second * 1000), minute.Value + (second % 2 == 0 ? 4 : -4))))
                .ToList();

        Assert.Equal(forecaster.Predict(minutes, Now), forecaster.Predict(seconds, Now));
    }

    [Theory]
    [InlineData(0, 0, "10 of the last 180 minutes, and has it in 0")]
    [InlineData(9, 0, "10 of the last 180 minutes, and has it in 9")]
    [InlineData(10, 0, null)]
    [InlineData(100, 59, null)]
    [InlineData(100, 60, "in the last 60 minutes")]
    public void TooLittlePressureGivesNoForecastAndSaysWhatIsNeeded(int minutes, int silentMinutes, string? needed)
    {
        var (readings, now) = (Readings(minutes, _ => 70), Now + (silentMinutes * Minute));

        Assert.Equal(needed is null, forecaster.Predict(readings, now) is not null);
        Assert.Equal(needed is null, HypotensionForecaster.Shortfall(readings, now) is null);
        Assert.Contains(needed ?? "", HypotensionForecaster.Shortfall(readings, now) ?? "", StringComparison.Ordinal);
    }

    [Fact]
    public void ThreadsShareOneForecaster()
    {
        var patients = Enumerable.Range(0, 200).Select(patient => Readings(180, age => 55 + (patient % 40) + (age % 7))).ToList();

        var together = patients.AsParallel().AsOrdered().Select(readings => forecaster.Predict(readings, Now)).ToList();

        Assert.Equal(patients.Select(readings => forecaster.Predict(readings, Now)), together);
    }

    [Fact]
    public void AModelOfAnotherFormatIsRefused()
    {
        var graph = new OnnxGraph("newer", ForecastFeatures.FormatVersion + 1);
        graph.Output(graph.Input("features", 1), "forecast", 1);
        using var newer = new HypotensionForecaster(graph.ToBytes);

        Assert.Throws<ModelFormatException>(() => newer.Predict(Readings(60, _ => 70), Now));
    }

    [Theory]
    [InlineData(5, new[] { 60.1, 60, 55.5, 55, 65, 66, double.NaN }, new[] { 0, -1, -1, -2, 0, 1, double.NaN })]
    [InlineData(20, new[] { 60d, 41, 40, 12, 80, 81, 250 }, new[] { -1d, -1, -2, -3, 0, 1, 9 })]
    public void LevelsCountBreadthsFromSixty(int breadth, double[] minutes, double[] levels) =>
        Assert.Equal(levels, new PressureSymbols(breadth).Quantized(minutes));

    [Fact]
    public void AMotifIsTheConsensusOfAllItsMinutes() =>
        Assert.Equal([0, -1, double.NaN], new PressureSymbols(10).Motifs([65, 30, 65, 55, 55, 120, double.NaN, double.NaN, double.NaN], 3));

    private static List<(long TimeMs, double Value)> Readings(int minutes, Func<int, double> valueAtAge) =>
        [.. Enumerable.Range(1, minutes).Reverse().Select(age => (Now - (age * Minute), valueAtAge(age)))];
}
