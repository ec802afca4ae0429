using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Tests;

/// <summary>The clinical cases of Pathinarupothi, Durga and Rangan (2018).</summary>
public sealed class PresetTests
{
    [Theory]
    [InlineData("st-rest", 3, "A+++", 30.0)]
    [InlineData("st-exertion", 3, "A++", 30.0)]
    [InlineData("st-hypertrophy", 3, "A+", null)]
    [InlineData("st-high-risk", 2.5, "A++", 30.0)]
    [InlineData("st-active", 2.5, "A+", 120.0)]
    public void The_same_ST_depression_is_graded_by_the_patient(string preset, double depression, string symbol, double? minutesToAct)
    {
        var plan = Presets.Get(preset);

        Assert.Equal(symbol, Symbol.Of(plan.Sensors["st"].Level(depression)));
        Assert.Equal(minutesToAct, Run.Of(plan, Run.ByWindow("st", depression)).Vitals.SingleOrDefault()?.Finding.MinutesToAct);
    }

    [Theory]
    [InlineData("lung-benign", "spo2", 91, 105, null)]
    [InlineData("embolism-risk", "spo2", 91, 105, AlertLevel.Urgent)]
    [InlineData("autonomic-neuropathy", "sbp", 95, 70, AlertLevel.Critical)]
    [InlineData("autonomic-neuropathy", "sbp", 95, 100, AlertLevel.Warning)]
    [InlineData("copd", "spo2", 89, 80, null)]
    [InlineData("copd", "spo2", 85, 80, AlertLevel.Urgent)]
    [InlineData("hypertension", "sbp", 150, 70, null)]
    [InlineData("hypertension", "sbp", 160, 70, AlertLevel.Warning)]
    [InlineData("hypertension", "sbp", 180, 70, AlertLevel.Urgent)]
    [InlineData("diabetes", "glucose", 65, 70, AlertLevel.Warning)]
    [InlineData("diabetes", "glucose", 50, 70, AlertLevel.Urgent)]
    public void The_same_vitals_alert_by_the_condition(string preset, string sensor, double value, double hr, AlertLevel? level) =>
        Assert.Equal(level, Run.Of(Presets.Get(preset), Run.ByWindow(sensor, value), Run.ByWindow("hr", hr)).Vitals.SingleOrDefault()?.Level);
}
