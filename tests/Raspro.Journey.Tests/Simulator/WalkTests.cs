using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Clinical.Recordings;
using Raspro.Sim.Hub;
using Raspro.Sim.Patients;

namespace Raspro.Journey.Tests.Simulator;

public sealed class WalkTests
{
    private static readonly DateTimeOffset Noon = new(2026, 1, 1, 12, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData(0.2)]
    [InlineData(5)]
    [InlineData(60)]
    public void Steps_AddUpToTheCadence_AtAnyInterval(double seconds)
    {
        var script = Walk() with { Interval = TimeSpan.FromSeconds(seconds) };
        var steps = Measure(script).ToLookup(each => (int)(each.At - Noon).TotalMinutes / 10, StepsOf);

        Assert.Equal(0, steps[0].Sum());
        Assert.InRange(steps[2].Sum(), 1199, 1201);
        Assert.Equal(0, steps[7].Sum());
    }

    [Fact]
    public void Walk_IsQuietUnderTheDefaultPlan_OnlyBecauseOfItsSteps()
    {
        Assert.Empty(Alerts(Walk()));
        Assert.Contains(Alerts(Walk() with { Sensors = PatientScript.AllSensors }), alert => alert.Level == AlertLevel.Urgent);
    }

    private static PatientScript Walk() =>
        new() { Scenario = Scenario.Named("walk"), Onset = TimeSpan.FromMinutes(10), Length = TimeSpan.FromMinutes(50) };

    private static double StepsOf(Measurement measurement) => measurement.Values.Single(value => value.Sensor == "steps").Value;

    private static List<Measurement> Measure(PatientScript script)
    {
        var patient = new SimulatedPatient(script, Noon);
        var count = (int)(TimeSpan.FromMinutes(80) / script.Interval);
        return [.. Enumerable.Range(0, count).Select(index => patient.Measure(Noon + (index * script.Interval)))];
    }

    private static List<AlertEvent> Alerts(PatientScript script)
    {
        List<AlertEvent> alerts = [];
        var analyzer = new RecordingAnalyzer(Presets.General, _ => { }, alerts.Add);
        foreach (var measurement in Measure(script))
        {
            foreach (var (sensor, value) in measurement.Values)
            {
                analyzer.Add(new Reading(measurement.At.ToUnixTimeMilliseconds(), sensor, value));
            }
        }

        analyzer.Finish();
        return alerts;
    }
}
