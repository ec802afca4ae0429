using Raspro.Learning.Pulse;
using Raspro.Sim.Patients;

namespace Raspro.Journey.Tests.Pulse;

public sealed class SimulatedPulseTests
{
    [Theory]
    [InlineData("spot-check", null, false, true)]
    [InlineData("shaky", null, false, false)]
    [InlineData("shaky", null, true, true)]
    [InlineData("shaky", Hand.StaysShaky, true, false)]
    [InlineData("tachycardia", Hand.Still, false, true)]
    [InlineData("finger-off", Hand.Still, false, false)]
    public void Waveform_GetsTheVerdictThatItsScenarioMeans(string scenario, Hand? hand, bool requested, bool reliable)
    {
        using var reader = new PulseReader();
        Assert.All(Enumerable.Range(1, 20), seed =>
        {
            var script = new PatientScript { Scenario = Scenario.Named(scenario), Waveform = hand, Seed = seed };
            var measurement = new SimulatedPatient(script, DateTimeOffset.UnixEpoch).Measure(DateTimeOffset.UnixEpoch.AddMinutes(5), requested);
            var ppg = measurement.Extras!["ppg"]!;
            var analysis = reader.Read([.. ppg["samples"]!.AsArray().Select(sample => (double)(int)sample!)], (int)ppg["rateHz"]!);
            Assert.Equal(reliable, analysis.Reasons.Count == 0);
            Assert.Equal(reliable, PulseVerdict.Of(analysis, measurement.Values[0].Value, (double?)measurement.Extras["cuffHr"]).Reliable);
        });
    }

    [Theory]
    [InlineData("beat-intervals", 0, 0.15)]
    [InlineData("sleep-apnea", 0.3, 0.6)]
    public void BeatIntervals_FillTheTimeBetweenMeasurements(string scenario, double leastSwing, double mostSwing)
    {
        var patient = new SimulatedPatient(new PatientScript { Scenario = Scenario.Named(scenario) }, DateTimeOffset.UnixEpoch);
        var minutes = Enumerable.Range(1, 10)
            .Select(minute => patient.Measure(DateTimeOffset.UnixEpoch.AddMinutes(minute)).Extras!["beatIntervalsMs"]!.AsArray().GetValues<int>().ToArray())
            .ToArray();
        Assert.InRange(minutes.Sum(intervals => intervals.Sum()), 598_500, 600_000);
        Assert.All(minutes, intervals => Assert.InRange((intervals.Max() - intervals.Min()) / intervals.Average(), leastSwing, mostSwing));
    }
}
