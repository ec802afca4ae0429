using Raspro.Sim.Patients;

namespace Raspro.Journey.Tests.Simulator;

public sealed class ScenarioTests
{
    [Theory]
    [InlineData("stable", "hr", 51, 90)]
    [InlineData("stable", "spo2", 95, 100)]
    [InlineData("stable", "sbp", 105, 140)]
    [InlineData("stable", "temp", 36.1, 37.5)]
    [InlineData("desaturation", "spo2", 80, 86)]
    [InlineData("falling-pressure", "map", 45, 64)]
    [InlineData("tachycardia", "hr", 131, 160)]
    [InlineData("finger-off", "spo2", 0, 0)]
    public void AtItsHeight_EveryPatientIsInRange(string scenario, string sensor, double low, double high) => Assert.All(
        Enumerable.Range(1, 20).SelectMany(seed => Series(new PatientScript { Scenario = Scenario.Named(scenario), Seed = seed }, sensor).Skip(3)),
        value => Assert.InRange(value, low, high));

    [Fact]
    public void Episode_BeginsAtOnset_AndRecovers()
    {
        var spo2 = Series(
            new PatientScript { Scenario = Scenario.Named("desaturation"), Onset = TimeSpan.FromMinutes(10), Length = TimeSpan.FromMinutes(20) }, "spo2");
        Assert.All(spo2[..11].Concat(spo2[32..]), value => Assert.InRange(value, 95, 100));
        Assert.All(spo2[12..31], value => Assert.InRange(value, 80, 86));
    }

    [Fact]
    public void Seed_DecidesTheSeries()
    {
        Assert.Equal(Series(new PatientScript { Seed = 7 }, "hr"), Series(new PatientScript { Seed = 7 }, "hr"));
        Assert.NotEqual(Series(new PatientScript { Seed = 7 }, "hr"), Series(new PatientScript { Seed = 8 }, "hr"));
    }

    /// <summary>An hour, a value a minute.</summary>
    private static double[] Series(PatientScript script, string sensor)
    {
        var patient = new SimulatedPatient(script, DateTimeOffset.UnixEpoch);
        return [.. Enumerable.Range(0, 60)
            .Select(minute => patient.Measure(DateTimeOffset.UnixEpoch.AddMinutes(minute)).Values.Single(value => value.Sensor == sensor).Value)];
    }
}
