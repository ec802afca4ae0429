using System.Text.Json;
using Raspro.Clinical.Texts;
using Raspro.Learning.Pulse;

namespace Raspro.Learning.Tests.Pulse;

public sealed class PulseVerdictTests
{
    private static readonly PulseAnalysis Clean = new() { Hr = 70.1, ReliableShare = 1 };

    [Theory]
    [InlineData(null, null, "")]
    [InlineData(80.0, 60.2, "")]
    [InlineData(80.1, null, "oximeter-disagrees")]
    [InlineData(70.0, 60.1, "cuff-disagrees")]
    [InlineData(140.0, 35.0, "oximeter-disagrees cuff-disagrees")]
    [InlineData(0.0, double.NaN, "")]
    public void TenBeatsApart_AsksForAnotherMeasurement(double? oximeter, double? cuff, string reasons)
    {
        var verdict = PulseVerdict.Of(Clean, oximeter, cuff);
        Assert.Equal((reasons == "", reasons), (verdict.Reliable, string.Join(' ', verdict.Reasons)));
    }

    [Fact]
    public void Verdict_SurvivesJson_AndExplainsItself()
    {
        var verdict = PulseVerdict.Of(Clean with { ReliableShare = 0.8999, Reasons = [PulseReasons.UnreliableBeats, PulseReasons.Motion] }, 95, null);
        var stored = JsonSerializer.Deserialize<PulseVerdict>(JsonSerializer.Serialize(verdict))!;
        Assert.Equivalent(verdict, stored, strict: true);
        Assert.Equal("your hand moved", stored.ForPatient());
        Assert.Equal("89% of beats reliable, motion, waveform HR 70 vs oximeter 95", stored.ForPhysician());
    }

    [Fact]
    public void EveryReason_HasWordsThatFitAText() => Assert.All(typeof(PulseReasons).GetFields(), field =>
    {
        var verdict = new PulseVerdict(false, 70, 0.5, 90, 90, [(string)field.GetValue(null)!]);
        Assert.InRange(verdict.ForPatient().Length, 10, 60);
        Assert.Equal(verdict.ForPatient() + verdict.ForPhysician(), Gsm7.Clean(verdict.ForPatient() + verdict.ForPhysician()));
    });
}
