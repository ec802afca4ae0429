using Raspro.Learning.Anomaly;

namespace Raspro.Learning.Tests.Anomaly;

public sealed class PersonalRefitTests : IDisposable
{
    private readonly AnomalyScorer scorer = new();

    public void Dispose() => scorer.Dispose();

    [Theory]
    [InlineData(0, 48, 48)]
    [InlineData(47, 48, 1)]
    [InlineData(48, 48, 0)]
    [InlineData(15, 16, 1)]
    [InlineData(16, 16, 0)]
    [InlineData(10, 1, 6)]
    public void ShortHistory_SaysHowMuchIsNeeded(int steps, int minimum, int needed)
    {
        var result = PersonalRefit.Fit([VitalStep.Missing, .. Patients.Around(Patients.Athlete, steps)], AutoencoderModel.Population, scorer, minimum);

        Assert.Equal(needed, result.StepsNeeded);
        Assert.Equal(needed > 0, result.Model is null);
        Assert.Equal(needed > 0, result.Reason.StartsWith("Not enough data yet", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(88, 98, 104, 62, "hr", true)]
    [InlineData(46, 88, 104, 62, "spo2", false)]
    [InlineData(46, 98, 170, 75, "sbp", true)]
    [InlineData(46, 98, 85, 25, "dbp", false)]
    public void LastingChange_StaysAnomalous_AndNamesItsVital(float hr, float spo2, float sbp, float dbp, string sensor, bool above)
    {
        var rest = Patients.Around(Patients.Athlete, 48);

        var results = scorer.ScoreSeries(Fit(rest), [.. rest, .. Patients.Around(new VitalStep(hr, spo2, sbp, dbp), 12, noise: 0.3f), .. rest]);

        Assert.All(results[48..60], result => Assert.Equal((true, sensor, above), (result.IsAnomalous(), result!.Value.Sensor, result.Value.Above)));
        Assert.All(results[61..], result => Assert.False(result.IsAnomalous()));
    }

    [Fact]
    public void PulseThatIsOrdinaryForThePopulation_IsNotForAnAthlete()
    {
        var raised = Patients.Around(Patients.Athlete with { Hr = 85 }, 6);
        Assert.False(scorer.Score(AutoencoderModel.Population, raised).IsAnomalous());
        Assert.True(scorer.Score(Fit(Patients.Around(Patients.Athlete, 48)), raised).IsAnomalous());
    }

    [Theory]
    [MemberData(nameof(AnomalyScorerTests.SensorSets), MemberType = typeof(AnomalyScorerTests))]
    public void WithAnySensors_LaterRestIsSeldomAnomalous(int sensors)
    {
        var steps = Patients.Around(Patients.Athlete.Only(sensors), 548);
        Assert.InRange(scorer.ScoreSeries(Fit(steps[..48]), steps)[48..].Count(Patients.IsAnomalous), 0, 10);
    }

    [Fact]
    public void SensorAddedAfterTheRefit_IsJudgedAgainstThePopulation()
    {
        var model = Fit(Patients.Around(Patients.Athlete.Only(0b0011), 48));
        Assert.False(scorer.Score(model, Patients.Around(Patients.Athlete, 6)).IsAnomalous());
        Assert.True(scorer.Score(model, Patients.Around(Patients.Athlete with { Sbp = 240, Dbp = 135 }, 6)).IsAnomalous());
    }

    [Fact]
    public void Threshold_FollowsThePatient_ButAFlatHistoryDoesNotMakeItHairTrigger()
    {
        var (flat, restless) = (Fit(Patients.Around(Patients.Athlete, 288, noise: 0)), Fit(Patients.Around(Patients.Athlete, 288, noise: 3)));
        var later = Patients.Around(Patients.Athlete, 6, noise: 0.5f);

        Assert.True(scorer.Score(flat, later)!.Value.Threshold * 1.5 < scorer.Score(restless, later)!.Value.Threshold);
        Assert.False(scorer.Score(flat, later).IsAnomalous());
    }

    [Fact]
    public void RefitThatValidatesWorse_IsNotPromoted()
    {
        var current = Fit(Patients.Around(Patients.Typical, 500));

        // A loose probe doubled the pulse in the last two windows, which drags the refit's baseline away.
        var result =
            PersonalRefit.Fit([.. Patients.Around(Patients.Typical, 46, seed: 2), .. Patients.Around(Patients.Typical with { Hr = 144 }, 2)], current, scorer);

        Assert.Null(result.Model);
        Assert.Equal(0, result.StepsNeeded);
        Assert.True(result.CandidateError > result.CurrentError);
    }

    [Fact]
    public void ProvisionalModel_NeverKeepsOutOneThatMayAlert()
    {
        var provisional = Fit(Patients.Around(Patients.Athlete, 500));
        VitalStep[] steps = [.. Patients.Around(Patients.Athlete, 46, seed: 2), .. Patients.Around(Patients.Athlete with { Hr = 92 }, 2)];

        Assert.Null(PersonalRefit.Fit(steps, provisional, scorer).Model);
        Assert.False(PersonalRefit.Fit(steps, provisional, scorer, enoughDays: true).Model!.IsProvisional);
    }

    [Fact]
    public void WhatTheBaselineHeldEveryNight_IsNotAnomalous_ButWorseIs()
    {
        VitalStep[] Dip(float spo2) => Patients.Around(Patients.Typical.Only(0b0010) with { Spo2 = spo2 }, 6, noise: 0);
        var rest = Patients.Around(Patients.Typical.Only(0b0010), 282);
        VitalStep[] days = [.. Dip(92), .. rest, .. Dip(92), .. rest, .. Dip(92), .. rest];

        var model = PersonalRefit.Fit(days, AutoencoderModel.Population, scorer, enoughDays: true).Model!;

        Assert.True(scorer.Score(Fit(days), Dip(92)).IsAnomalous());
        Assert.False(scorer.Score(model, Dip(92)).IsAnomalous());
        Assert.True(scorer.Score(model, Dip(88)).IsAnomalous());
    }

    [Fact]
    public void PatientWhoseNormalHasMoved_GetsANewModel()
    {
        var result = PersonalRefit.Fit(Patients.Around(Patients.Athlete, 48), Fit(Patients.Around(Patients.Typical, 48)), scorer);
        Assert.True(result.Model!.IsPersonal);
        Assert.True(result.CandidateError < result.CurrentError);
    }

    [Fact]
    public void Refit_TrainsTheNetwork_Repeatably_OnAtMostFifteenDays()
    {
        var recent = Patients.Around(Patients.Athlete, PersonalRefit.MostSteps);
        var model = Fit(recent);

        Assert.NotEqual(AutoencoderModel.Population.Weights, model.Weights);
        Assert.Equal(model.ToBytes(), Fit([.. Patients.Around(Patients.Typical, 100), .. recent]).ToBytes());
    }

    private AutoencoderModel Fit(VitalStep[] steps) => PersonalRefit.Fit(steps, AutoencoderModel.Population, scorer).Model!;
}
