using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Tests;

public sealed class PlanTests
{
    public static TheoryData<string> PresetNames => [.. Presets.Names];

    [Theory]
    [InlineData("""{"preset":"genral"}""", "preset", "Did you mean 'general'?")]
    [InlineData("""{"windowMinuts":5}""", "windowMinuts", "Did you mean 'windowMinutes'?")]
    [InlineData("""{"windowMinutes":0}""", "windowMinutes", "outside 1 to 1440")]
    [InlineData("""{"windowMinutes":2.5}""", "windowMinutes", "whole")]
    [InlineData("""{"kp":"many"}""", "kp", "number")]
    [InlineData("""{"kp":1e999}""", "kp", "number")]
    [InlineData("""{"kp":1,"KP":2}""", "kp", "twice")]
    [InlineData("""{"sensors":{}}""", "sensors", "1 to 24")]
    [InlineData("""{"sensors":[]}""", "sensors", "object")]
    [InlineData("""{"sensors":{"sp02":{"below":[90]}}}""", "sensors.sp02", "Did you mean 'spo2'?")]
    [InlineData("""{"sensors":{"spo2":{"belwo":[90]}}}""", "sensors.spo2.belwo", "Did you mean 'below'?")]
    [InlineData("""{"sensors":{"spo2":{"below":[85,90]}}}""", "sensors.spo2.below", "from normal outward")]
    [InlineData("""{"sensors":{"spo2":{"below":90}}}""", "sensors.spo2.below", "list")]
    [InlineData("""{"sensors":{"spo2":{"below":[null]}}}""", "sensors.spo2.below[0]", "number")]
    [InlineData("""{"sensors":{"hr":{"below":[100],"above":[90]}}}""", "sensors.hr.below", "no value would be normal")]
    [InlineData("""{"sensors":{"temp":{"above":[100.4]}}}""", "sensors.temp.above[0]", "add \"unit\"")]
    [InlineData("""{"sensors":{"glucose":{"below":[3.9]}}}""", "sensors.glucose.below[0]", "could be mmol/L or mg/dL")]
    [InlineData("""{"sensors":{"hr":{"unit":"kg","above":[90]}}}""", "sensors.hr.unit", "cannot be converted")]
    [InlineData("""{"sensors":{"hr":{"above":[90,99],"interventionMinutes":{"A+":5}}}}""", "sensors.hr.interventionMinutes", "A++")]
    [InlineData("""{"sensors":{"hr":{"above":[90],"interventionMinutes":{"A+":0}}}}""", "sensors.hr.interventionMinutes.A+", "outside")]
    [InlineData("""{"sensors":{"hr":{"above":[90,99],"interventionMinutes":{"A+":5,"A++":50}}}}""", "sensors.hr.interventionMinutes.A++", "more time")]
    [InlineData("""{"sensors":{"hr":{"critical":{"forSeconds":5}}}}""", "sensors.hr.critical", "'below', 'above' or both")]
    [InlineData("""{"alerts":{"persistence":80}}""", "alerts.persistence", "outside 0 to 1")]
    [InlineData("""{"alerts":{"warningAmi":5}}""", "alerts.urgentAmi", "warningAmi")]
    [InlineData("""{"patterns":[{"name":"n","when":{"st":"A+"},"level":"urgent"}]}""", "patterns[0].when.st", "does not watch")]
    [InlineData("""{"patterns":[{"name":"n","when":{"spo2":"A+"},"level":"urgent"}]}""", "patterns[0].when.spo2", "never give")]
    [InlineData("""{"patterns":[{"name":"n","when":{"hr":"A+"},"level":"high"}]}""", "patterns[0].level", "warning, urgent or critical")]
    [InlineData("""{"alerts":{"textFrom":"loud"}}""", "alerts.textFrom", "warning, urgent or critical")]
    [InlineData("""{"night":{"from":"late","until":"07:00"}}""", "night.from", "22:")]
    [InlineData("""{"monitoring":{"offHours":{"from":"22:00"}}}""", "monitoring.offHours.until", "22:")]
    [InlineData("""{"sensors":{"hr":{"above":[90],"forMinutes":{"A+":-1}}}}""", "sensors.hr.forMinutes.A+", "outside")]
    [InlineData("""{"sensors":{"hr":{"above":[90],"forMinutes":{"high":5}}}}""", "sensors.hr.forMinutes.HIGH", "symbol")]
    [InlineData("""{"sensors":{"weight":{"gain":[{"by":2,"days":0}]}}}""", "sensors.weight.gain[0].days", "outside")]
    [InlineData("{\n\"kp\": 1 2}", null, "line 2")]
    public void A_bad_plan_is_refused_with_the_field_and_the_reason(string json, string? field, string reason)
    {
        var error = Assert.Throws<BadInputException>(() => PlanReader.Parse(json));

        Assert.Equal(field, error.Field);
        Assert.Contains(reason, error.Reason);
    }

    [Fact]
    public void A_plan_overrides_its_preset_field_by_field()
    {
        var plan = PlanReader.Parse("\uFEFF" + """
            { // as a person types it
              "PRESET": "General", "Sensors": {"SpO2": {"Below": [92, 88,], "critical": {"forSeconds": 10}}, "glucose": null},
            }
            """);

        Assert.Equal([92, 88], plan.Sensors["spo2"].Below);
        Assert.Equal(new CriticalLimit(80, null, 10), plan.Sensors["spo2"].Critical);
        Assert.Equal(Presets.General.Sensors.Keys.Except(["glucose"]), plan.Sensors.Keys);
    }

    [Fact]
    public void Without_a_preset_a_plan_watches_only_its_own_sensors()
    {
        var plan = PlanReader.Parse("""{"sensors":{"weight":{"unit":"kg","valid":[20,300],"above":[90]}}}""");

        Assert.Equal(("weight", 5, 60, 120), (Assert.Single(plan.Sensors).Key, plan.WindowMinutes, plan.Kp, plan.Sensors["weight"].InterventionMinutes[1]));
    }

    [Theory]
    [InlineData("""{"glucose":{"unit":"mmol/L","below":[3.9]}}""", 70.2624)]
    [InlineData("""{"glucose":{"below":["3.9 mmol/L"]}}""", 70.2624)]
    [InlineData("""{"glucose":{"unit":"mg/dL","below":[30]}}""", 30)]
    [InlineData("""{"temp":{"unit":"°F","below":[95]}}""", 35)]
    public void Limits_are_converted_once_and_the_resolved_plan_reads_back_the_same(string sensors, double edge)
    {
        var plan = PlanReader.Parse($$"""{"sensors":{{sensors}}}""");

        Assert.Equal([edge], plan.Sensors.Single().Value.Below);
        Assert.Equal([edge], PlanReader.Parse(plan.Json).Sensors.Single().Value.Below);
    }

    [Theory]
    [InlineData("""{"preset":"general","risk":"high"}""", 3)]
    [InlineData("""{"risk":"low","windowMinutesByRisk":{"low":15}}""", 15)]
    [InlineData("""{"risk":"high","windowMinutes":10}""", 10)]
    public void The_window_may_come_from_the_patients_risk(string json, int minutes) => Assert.Equal(minutes, PlanReader.Parse(json).WindowMinutes);

    [Theory]
    [MemberData(nameof(PresetNames))]
    public void Each_preset_names_its_source_and_reads_back_the_same(string name)
    {
        var plan = Presets.Get(name);

        Assert.False(string.IsNullOrWhiteSpace(plan.Source));
        Assert.Equivalent(plan, PlanReader.Parse(plan.Json));
    }
}
