using Raspro.Learning.Anomaly;
using Raspro.Research.Anomaly;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Anomaly;

public class PopulationModelTests
{
    private static readonly Lazy<List<VitalSeries>> Stays = new(() => VitalSeries.ReadHourly(Repository.Data()));

    [Fact]
    public void Training_DependsOnlyOnItsSeed()
    {
        var stays = Stays.Value.Where(stay => stay.IsDevelopment).Take(40).ToList();
        byte[] Train(int seed) => AutoencoderTraining.Train(stays, [], trainingSteps: 50, seed, _ => { }).ToBytes();

        Assert.Equal(Train(1), Train(1));
        Assert.NotEqual(Train(1), Train(2));
        Assert.All(AutoencoderModel.FromBytes(Train(1)).Thresholds[1..], threshold => Assert.InRange(threshold, 1, 6));
    }

    [Fact]
    public void OnHeldOutPatients_ExertionIsCaught()
    {
        using var scorer = new AnomalyScorer();
        var stays = Stays.Value.Where(stay => !stay.IsDevelopment && stay.SepsisHour is null);

        var figures = ExertionProtocol.Run("hourly", stays, new Monitoring(AutoencoderModel.Population, scorer), hasTargets: true)
            .Where(figure => figure.Target is not null).ToList();

        Assert.Equal(2, figures.Count);

        // A floor against regressions. The model card sets the figures beside their targets.
        Assert.All(figures, figure => Assert.True(figure.Value >= 0.92, figure.ToString()));
    }

    [Theory]
    [InlineData("..xx.xx.xx", 0)]
    [InlineData("xxx", 1)]
    [InlineData("xxx.....xxx", 1)]
    [InlineData("xxx...x...xxx", 1)]
    [InlineData("xxx......xxx", 2)]
    public void Alerts_OpenAfterThreeWindows_AndClearAfterSix(string windows, int alerts) =>
        Assert.Equal(alerts, FalseAlerts.Count(windows.Select(window => window == 'x' ? 1.1 : 1)));
}
