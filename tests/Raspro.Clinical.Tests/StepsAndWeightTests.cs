using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Tests;

public sealed class StepsAndWeightTests
{
    [Theory]
    [InlineData(1, 2)]
    [InlineData(60, 120)]
    [InlineData(300, 600)]
    public void Steps_are_a_rate_however_often_they_are_reported(int everySeconds, double stepsEachTime)
    {
        var steps = Run.Series("steps", everySeconds, Enumerable.Repeat(stepsEachTime, 300 / everySeconds)).ToList();
        var pulse = Run.ByWindow("hr", 70, 70).ToList();

        var windows = Run.Of(Presets.General, pulse, steps).Windows;
        var live = PatientMatrix.Summarize(Presets.General, Run.StartMs, [pulse[0], .. steps])!;

        Assert.Equal([120, null], windows.Select(window => window.StepsPerMinute));
        Assert.Equal(120, live.StepsPerMinute);
        Assert.Equal(["hr"], windows[0].Medians.Keys);
    }

    [Fact]
    public void Steps_cannot_be_watched()
    {
        var error = Assert.Throws<BadInputException>(() => PlanReader.Parse("""{"sensors":{"steps":{"above":[100]}}}"""));

        Assert.Equal("sensors.steps", error.Field);
        Assert.Contains("context", error.Reason);
    }

    [Fact]
    public void A_plans_own_steps_are_a_vital_and_no_sign_of_movement()
    {
        var plan = PlanReader.Parse("""{"sensors":{"steps":{"valid":[0,50000],"label":"Daily steps","below":[1000]}}}""");

        var window = Run.Of(PlanReader.Parse(plan.Json), Run.Series("steps", 60, [800, 900, 950])).Windows.Single();

        Assert.Equal((900, -1, null), (window.Medians["steps"], window.Sensors["steps"].Abnormal, window.StepsPerMinute));
    }

    [Theory]
    [InlineData("""{"above":["200 lb"]}""", "kg", 90.7185)]
    [InlineData("""{"above":["14 st"]}""", "kg", 88.9041)]
    [InlineData("""{"unit":"lb","above":[200]}""", "lb", 200)]
    [InlineData("""{"unit":"g","valid":[500,9000],"label":"Baby","above":[5000]}""", "g", 5000)]
    public void Weight_is_in_kilograms_unless_the_plan_defines_its_own(string weight, string unit, double edge)
    {
        var plan = PlanReader.Parse($$$"""{"sensors":{"weight":{{{weight}}}}}""");

        var stored = PlanReader.Parse(plan.Json).Sensors[Sensors.Weight];

        Assert.Equal((unit, edge), (stored.Definition.Unit, stored.Above.Single()));
    }
}
