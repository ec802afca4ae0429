using Raspro.Learning.Anomaly;

namespace Raspro.Learning.Tests.Anomaly;

public class AutoencoderModelTests
{
    private readonly byte[] bytes = AutoencoderModel.Population.ToBytes();

    [Fact]
    public void PersonalModel_SurvivesStorage()
    {
        using var scorer = new AnomalyScorer();
        var steps = Patients.Around(Patients.Athlete, 48);
        var model = PersonalRefit.Fit(steps, AutoencoderModel.Population, scorer).Model!;

        var stored = AutoencoderModel.FromBytes(model.ToBytes());

        Assert.True(stored.IsPersonal);
        Assert.Equal(model.ToBytes(), stored.ToBytes());
        Assert.Equal(scorer.Score(model, steps), scorer.Score(stored, steps));
    }

    [Fact]
    public void AnyFlippedBitOrCut_IsRefused()
    {
        foreach (var at in Enumerable.Range(0, bytes.Length).Where(at => at < 20 || at % 97 == 0 || at >= bytes.Length - 4))
        {
            var damaged = bytes.ToArray();
            damaged[at] ^= 1;
            Assert.Throws<ModelFormatException>(() => AutoencoderModel.FromBytes(damaged));
            Assert.Throws<ModelFormatException>(() => AutoencoderModel.FromBytes(bytes.AsSpan(0, at)));
        }
    }

    [Fact]
    public void NewerFormat_SaysSo()
    {
        bytes[4]++;
        Assert.Contains("newer", Assert.Throws<ModelFormatException>(() => AutoencoderModel.FromBytes(bytes)).Message);
    }
}
