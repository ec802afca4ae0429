using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Tests.Home;

/// <summary>A mild value must last long, and a grave one must not.</summary>
public sealed class DurationTests
{
    [Theory]
    [InlineData("spo2", 97, 92, 120, AlertLevel.Warning)]
    [InlineData("spo2", 97, 88, 15, AlertLevel.Urgent)]
    [InlineData("spo2", 97, 83, 3, AlertLevel.Urgent)]
    [InlineData("hr", 70, 120, 120, AlertLevel.Warning)]
    [InlineData("hr", 70, 140, 20, AlertLevel.Urgent)]
    [InlineData("hr", 70, 160, 8, AlertLevel.Urgent)]
    [InlineData("hr", 70, 33, 3, AlertLevel.Urgent)]
    public void Each_level_alerts_when_it_has_lasted_its_own_time(string sensor, double usual, double value, int minutes, AlertLevel level)
    {
        var bed = AtHome.On("general");
        bed.Wear(20, (sensor, usual));

        bed.Wear(minutes - 1, (sensor, value));
        Assert.Null(bed.VitalsLevel());

        bed.Wear(2, (sensor, value));
        Assert.Equal(level, bed.VitalsLevel());
    }

    [Fact]
    public void A_mild_spot_check_asks_the_patient_to_rest_and_measure_again()
    {
        var bed = AtHome.On("hypertension");

        bed.Send("sbp", 165, Source.ByHand);

        Assert.Matches("^Raspro: your blood pressure was high .* measure again[^\n]*$", bed.Read());
    }

    [Theory]
    [InlineData(165, true)]
    [InlineData(125, false)]
    public void A_mild_spot_check_counts_only_when_the_repeat_confirms_it(double repeat, bool counts)
    {
        var bed = AtHome.On("hypertension");
        bed.Send("sbp", 165, Source.ByHand);
        bed.Wait(600);

        bed.Send("sbp", repeat, Source.ByHand);
        bed.Wait(AtHome.Day + AtHome.Hour);

        Assert.Equal(counts, bed.ReadPhysicians().Contains("165", StringComparison.Ordinal));
    }

    [Fact]
    public void A_grave_spot_check_is_not_made_to_wait_for_a_repeat()
    {
        var bed = AtHome.On("hypertension");

        bed.Send("sbp", 195, Source.ByHand);

        Assert.StartsWith("URGENT", bed.ReadPhysicians());
    }

    [Fact]
    public void A_critical_cuff_reading_a_minute_after_a_normal_one_is_texted()
    {
        var bed = AtHome.On("general");
        bed.Send("sbp", 130);
        bed.Wait(60);

        bed.Send("sbp", 245);
        bed.Wait(300);

        Assert.Contains("245", bed.ReadPhysicians());
    }

    [Fact]
    public void Two_normal_spot_checks_clear_what_a_spot_check_found()
    {
        var bed = AtHome.On("general");
        bed.Send("sbp", 195, Source.ByHand);
        bed.Wait(12 * AtHome.Hour);
        bed.Send("sbp", 125, Source.ByHand);
        Assert.NotNull(bed.VitalsLevel());

        bed.Wait(12 * AtHome.Hour);
        bed.Send("sbp", 125, Source.ByHand);

        Assert.Null(bed.VitalsLevel());
    }

    [Theory]
    [InlineData("general", "temp", 41.5)]
    [InlineData("copd", "rr", 45)]
    [InlineData("heart-failure", "rr", 4)]
    [InlineData("hypertension", "dbp", 140)]
    [InlineData("diabetes", "glucose", 650)]
    public void A_preset_that_lists_a_sensor_still_knows_its_emergency(string preset, string sensor, double value)
    {
        var bed = AtHome.On(preset);

        bed.Wear(6, (sensor, value));

        Assert.Equal(AlertLevel.Critical, bed.VitalsLevel());
    }

    [Fact]
    public void Diabetes_becomes_urgent_on_a_monitor_that_stops_at_400()
    {
        var bed = AtHome.On("diabetes", pace: 300);
        bed.Wear(60, ("glucose", 150));

        bed.Wear(60, ("glucose", 400));

        Assert.StartsWith("URGENT", bed.ReadPhysicians());
    }
}
