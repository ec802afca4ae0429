using Raspro.Clinical.Alerts.Sources;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Readings from a cuff, a meter or a form, in the orders in which a home gives them.</summary>
public sealed class SpotReadingTests
{
    [Theory]
    [InlineData(30)]
    [InlineData(60)]
    [InlineData(90)]
    [InlineData(180)]
    public void Two_dangerous_cuff_readings_in_a_row_are_critical(int secondsApart)
    {
        var bed = new Bedside();
        bed.Send("sbp", 245);
        bed.Wait(secondsApart);

        bed.Send("sbp", 240);
        bed.Wait(125);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Theory]
    [InlineData(60)]
    [InlineData(180)]
    public void A_dangerous_cuff_reading_is_told_though_a_high_one_follows(int secondsApart)
    {
        var bed = new Bedside();
        bed.Send("sbp", 245);
        bed.Wait(secondsApart);

        bed.Send("sbp", 225);
        bed.Wait(180);

        Assert.Matches("^(URGENT|CRITICAL)", bed.Read());
    }

    [Theory]
    [InlineData("sbp", 125, 245)]
    [InlineData("spo2", 97, 65)]
    public void A_dangerous_reading_a_minute_after_a_normal_one_is_at_least_urgent(string sensor, double normal, double dangerous)
    {
        var bed = new Bedside();
        bed.Send(sensor, normal);
        bed.Wait(60);

        bed.Send(sensor, dangerous);
        bed.Wait(180);

        Assert.Matches("^(URGENT|CRITICAL)", bed.Read());
    }

    [Theory]
    [InlineData(330)]
    [InlineData(45 * 60)]
    [InlineData(20 * 3600)]
    public void A_late_newest_reading_is_live_within_three_minutes(int secondsLate)
    {
        var bed = new Bedside(FixedPlans.Hypertension);
        bed.Send("sbp", 125, secondsAgo: 24 * 3600);
        bed.Wait(600);

        bed.Send("sbp", 260, secondsAgo: secondsLate);
        bed.Wait(180);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_cuff_whose_clock_was_set_back_still_has_its_danger_told()
    {
        var bed = new Bedside(FixedPlans.Hypertension);
        bed.Send("sbp", 125);
        bed.Wait(1200);
        bed.ClockError = TimeSpan.FromHours(-1);

        bed.Send("sbp", 260);
        bed.Wait(180);

        Assert.Contains("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_typed_danger_is_told_while_a_device_streams_normal_values_of_the_same_sensor()
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 97);

        bed.Send("spo2", 65, Source.ByHand);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_low_on_one_device_goes_on_escalating_while_another_streams_normal_values_of_the_same_sensor()
    {
        var bed = new Bedside();

        for (var second = 0; second < 360; second += 10)
        {
            bed.Stream(10, "spo2", 97);
            bed.Send("spo2", 70, "oximeter");
        }

        Assert.Matches("^CRITICAL .*\nCRITICAL .*Unanswered.*$", bed.Read());
    }

    [Fact]
    public void An_older_normal_reading_that_syncs_late_is_no_recovery()
    {
        var bed = new Bedside(FixedPlans.Hypertension);
        bed.Send("sbp", 240, Source.ByHand);
        bed.Read();

        bed.Send("sbp", 125, secondsAgo: 1800);
        bed.Wait(300);

        Assert.Matches("^CRITICAL .*Unanswered", bed.Read());
    }

    [Theory]
    [InlineData("spo2", 70)]
    [InlineData("hr", 30)]
    [InlineData("sbp", 60)]
    [InlineData("dbp", 140)]
    [InlineData("rr", 45)]
    [InlineData("temp", 41.5)]
    public void A_device_that_sends_an_emergency_of_a_sensor_that_the_plan_lacks_is_heard(string sensor, double value)
    {
        var bed = new Bedside(FixedPlans.Diabetes);

        bed.Stream(125, sensor, value);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void The_values_of_one_cuff_reading_go_in_one_text()
    {
        var bed = new Bedside { Pace = 1 };
        bed.Wear(0.01, ("sbp", 245), ("dbp", 125), ("glucose", 40));

        Assert.Matches("^CRITICAL .*SBP 245.*DBP 125", bed.Read());
        bed.Acknowledge();
        bed.Wait(300);
        Assert.Equal("", bed.Read());
    }

    [Fact]
    public void A_mild_reading_is_texted_once_a_second_confirms_it()
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "alerts", """{ "confirmSpotChecks": true }"""));
        bed.Send("sbp", 170, Source.ByHand);
        Assert.Equal("", bed.Read());
        bed.Wait(600);

        bed.Send("sbp", 172, Source.ByHand);

        Assert.Matches("^WARNING .*SBP 172", bed.Read());
    }
}
