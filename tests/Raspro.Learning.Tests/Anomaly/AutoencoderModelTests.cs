using System.Numerics;
using Raspro.Learning.Anomaly;

namespace Raspro.Learning.Tests.Anomaly;

public class AutoencoderModelTests
{
    private readonly byte[] bytes = AutoencoderModel.Population.ToBytes();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PersonalModel_SurvivesStorage(bool enoughDays)
    {
        using var scorer = new AnomalyScorer();
        var steps = Patients.Around(Patients.Athlete, 48);
        var model = PersonalRefit.Fit(steps, AutoencoderModel.Population, scorer, enoughDays: enoughDays).Model!;

        var stored = AutoencoderModel.FromBytes(model.ToBytes());

        Assert.True(stored.IsPersonal);
        Assert.Equal((!enoughDays, enoughDays), (stored.IsProvisional, stored.Routine is not null));
        Assert.Equal((model.Routine, model.ErrorWeights), (stored.Routine, stored.ErrorWeights));
        Assert.Equal(model.ToBytes(), stored.ToBytes());
        Assert.Equal(scorer.Score(model, steps), scorer.Score(stored, steps));
    }

    [Fact]
    public void FirstFormat_Opens_AndIgnoresTheHour()
    {
        // In floats after the header, format 1 held 60 of calibration and then the weights, without five rows of 64 after the first eight.
        static int At(int floats) => 12 + (4 * floats);
        byte[] body = [.. bytes[..At(60)], .. bytes[At(70)..At(70 + (8 * 64))], .. bytes[At(70 + (13 * 64))..^4]];
        body[4] = 1;
        body[8] = 1;
        var checksum = ~body.Aggregate(uint.MaxValue, BitOperations.Crc32C);
        using var scorer = new AnomalyScorer();
        var steps = Patients.Around(Patients.Typical, 6);
        var atNight = Array.ConvertAll(steps, step => step with { Context = new StepContext(0, 0, Hour: 3) });

        var old = AutoencoderModel.FromBytes([.. body, .. BitConverter.GetBytes(checksum)]);

        Assert.Equal((true, false), (old.IsPersonal, old.IsProvisional));
        Assert.Equal(scorer.Score(AutoencoderModel.Population, steps), scorer.Score(old, atNight));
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
