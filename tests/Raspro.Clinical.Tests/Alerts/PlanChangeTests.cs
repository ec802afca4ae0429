using Raspro.Clinical.Alerts;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>What a new plan does to open problems.</summary>
public sealed class PlanChangeTests
{
    [Theory]
    [InlineData("""{ "spo2": { "below": [80] } }""")]
    [InlineData("""{ "hr": { "above": [110] } }""")]
    public void A_plan_that_would_not_have_opened_a_problem_closes_it_with_no_all_clear(string sensors)
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 87);
        bed.Read();

        bed.ChangePlan(WithSensors(sensors));

        Assert.Matches("^CLOSED .*the plan changed and no longer alerts on SpO2 87[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_sensor_that_is_dropped_beyond_its_safety_limit_stays_open()
    {
        var bed = Critical();

        bed.ChangePlan(WithSensors("""{ "hr": { "above": [110] } }"""));

        Assert.Matches("no longer lists SpO2 70.*Still open", bed.Read());
        bed.Wait(300);
        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Theory]
    [InlineData(75, "CRITICAL")]
    [InlineData(60, "URGENT")]
    public void The_escalation_goes_on_at_the_level_that_the_new_plan_gives(int criticalBelow, string level)
    {
        var bed = Critical();

        bed.ChangePlan(WithSensors($$"""{ "spo2": { "below": [94, 90, 85], "critical": { "below": {{criticalBelow}}, "forSeconds": 30 } } }"""));
        bed.Stream(300, "spo2", 70);

        Assert.Matches($"^{level} .*Unanswered[^\n]*$", bed.Read());
    }

    [Fact]
    public void The_all_clear_does_not_name_a_problem_that_the_plan_ended()
    {
        var bed = new Bedside();
        bed.Wear(5, ("spo2", 87), ("hr", 140));
        bed.ChangePlan(WithSensors("""{ "spo2": { "below": [94, 90, 85] }, "hr": { "above": [150] } }"""));

        bed.Wear(31, ("spo2", 97), ("hr", 140));

        Assert.Matches("CLEAR .*back to normal after SpO2 87 A--\\. ", bed.Read());
    }

    [Fact]
    public void A_silence_ends_when_the_plan_expects_less()
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 97);
        bed.Wait(3000);
        Assert.Contains("Silence", bed.Read());

        bed.ChangePlan(FixedPlans.With(FixedPlans.General, "monitoring", """{ "expectedMinutes": 720 }"""));

        Assert.Matches("^CLOSED .*the plan changed", bed.Read());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_score_stays_open_only_while_the_plan_alerts_on_it(bool alerts)
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "news2", """{ "alerts": true }"""));
        bed.Wear(45, ("rr", 23), ("spo2", 94), ("hr", 105), ("sbp", 105), ("temp", 36));
        Assert.Contains("NEWS2", bed.Read());

        bed.ChangePlan(FixedPlans.With(FixedPlans.General, "news2", alerts ? """{ "alerts": true }""" : """{ "alerts": false }"""));

        Assert.Equal(alerts, bed.State.Find(AlertKind.Vitals) is not null);
    }

    private static string WithSensors(string sensors) => FixedPlans.With(FixedPlans.General, "sensors", sensors);

    private static Bedside Critical()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 70);
        bed.Read();
        return bed;
    }
}
