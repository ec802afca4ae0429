using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>How a problem eases, recovers, returns and clears.</summary>
public sealed class RecoveryTests
{
    [Fact]
    public void Normal_readings_clear_an_alert_and_whoever_was_told_hears_so()
    {
        var bed = Answered();

        bed.Stream(1790, "spo2", Normal);
        Assert.Equal("", bed.Read());

        bed.Stream(15, "spo2", Normal);
        Assert.Matches("^first: CLEAR p 08:31: back to normal after SpO2 70[^\n]*$", bed.ReadAddressed());
        Assert.Equal(["opened", "texted", "acknowledged", "cleared", "texted"], bed.Steps.Select(step => step.What));
        Assert.Equal(bed.Closed[0].OpenedAt.AddSeconds(25), bed.Closed[0].LastAbnormalAt);
    }

    [Theory]
    [InlineData(540, false)]
    [InlineData(660, true)]
    public void A_return_is_a_relapse_only_after_ten_minutes_without_the_problem(int normalSeconds, bool isTexted)
    {
        var bed = Answered();
        bed.Stream(normalSeconds, "spo2", Normal);

        bed.Stream(60, "spo2", 70);

        Assert.Equal(isTexted, bed.Read().StartsWith("CRITICAL", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(100, true)]
    [InlineData(150, false)]
    public void Two_minutes_of_normal_readings_pause_the_escalation(int normalSeconds, bool escalates)
    {
        var bed = new Bedside();
        bed.Stream(335 - normalSeconds, "spo2", 70);
        bed.Read();

        bed.Stream(normalSeconds + 5, "spo2", Normal);

        Assert.Equal(escalates, bed.Read().Contains("Unanswered", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(70, 4, false)]
    [InlineData(70, 8, true)]
    [InlineData(88, 2, false)]
    [InlineData(88, 4, true)]
    public void Repeated_dips_keep_an_alert_open(double dip, int oneIn, bool clears)
    {
        var bed = Answered();

        bed.Stream(3 * 3600, "spo2", reading => reading % oneIn == 0 ? dip : Normal(reading));

        Assert.Equal(clears, bed.State.Find(AlertKind.Vitals) is null);
    }

    [Fact]
    public void Strays_do_not_undo_an_answer()
    {
        var bed = Answered();

        bed.Stream(600, "spo2", reading => reading % 3 == 0 ? 55 : 70);

        Assert.Equal("", bed.Read());
    }

    [Fact]
    public void A_marked_fall_must_last_thirty_seconds()
    {
        var bed = Answered();

        bed.Stream(25, "spo2", 60);
        Assert.Equal("", bed.Read());

        bed.Stream(5, "spo2", 60);
        Assert.Matches("^CRITICAL .*SpO2 60.*Worse", bed.Read());
    }

    [Fact]
    public void One_normal_typed_value_is_a_recovery_from_a_typed_one()
    {
        var bed = new Bedside();
        bed.Send("sbp", 250, Source.ByHand);
        bed.Acknowledge();
        bed.Wait(60);
        bed.Send("sbp", 120, Source.ByHand);
        bed.Wait(60);

        bed.Send("sbp", 250, Source.ByHand);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void One_normal_typed_value_is_no_recovery_from_a_stream()
    {
        var bed = Answered();
        bed.Wait(2);
        bed.Send("spo2", 97, Source.ByHand);

        bed.Stream(60, "spo2", 70);

        Assert.Equal("", bed.Read());
    }

    [Fact]
    public void A_slow_slide_is_measured_from_the_value_that_was_answered_though_the_level_has_fallen()
    {
        var bed = new Bedside();
        bed.Send("dbp", 135, Source.ByHand);
        bed.Acknowledge();
        bed.Stream(900, "dbp", reading => 143 + (reading % 2));
        Assert.Equal(AlertLevel.Urgent, bed.State.Find(AlertKind.Vitals)!.Level);
        Assert.Equal("", bed.Read());

        bed.Stream(60, "dbp", 151);

        Assert.Matches("DBP 151.*Worse", bed.Read());
    }

    [Fact]
    public void The_all_clear_does_not_name_a_sensor_that_is_drifting_again()
    {
        var bed = new Bedside();
        bed.Wear(2, ("spo2", 70), ("hr", 170));
        bed.Wear(5, ("spo2", 70), ("hr", 70));
        bed.Wear(29, ("spo2", 97), ("hr", 72));
        bed.Read();

        bed.Wear(2, ("spo2", 98), ("hr", 115));

        Assert.Matches("CLEAR .*back to normal after SpO2 70 A---\\. ", bed.Read());
    }

    [Fact]
    public void After_a_close_only_later_readings_open_another_alert()
    {
        var bed = Answered();
        Assert.True(bed.Close());

        bed.Stream(25, "spo2", 70);
        Assert.Equal("", bed.Read());

        bed.Stream(15, "spo2", 70);
        Assert.StartsWith("CRITICAL", bed.Read());
        Assert.NotEqual(bed.Closed[0].Id, bed.State.Alerts[0].Id);
    }

    [Fact]
    public void A_deeper_symbol_is_texted_though_the_change_is_not_marked()
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 86);
        bed.Acknowledge();

        bed.Stream(300, "spo2", 84);

        Assert.Matches("^URGENT .*SpO2 84 A---.*Worse[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_normal_spot_reading_from_another_source_is_a_recovery_from_a_spot_reading()
    {
        var bed = new Bedside();
        bed.Send("glucose", 40, Source.ByHand);
        bed.Acknowledge();
        bed.Wait(60);
        bed.Send("glucose", 110);
        bed.Wait(300);

        bed.Send("glucose", 40);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Theory]
    [InlineData(70, 2, "CRITICAL")]
    [InlineData(70, 1, "")]
    [InlineData(87, 4, "URGENT")]
    [InlineData(87, 2, "")]
    public void A_count_gains_when_enough_of_the_readings_are_beyond_its_limit(double low, int ofFive, string expected)
    {
        var bed = new Bedside();

        bed.Stream(1800, "spo2", reading => reading % 5 < ofFive ? low : 97);

        Assert.Equal(expected, bed.Read().Split(' ')[0]);
    }

    // Not one value for ever, which would be a stuck sensor.
    private static double Normal(int reading) => 97 + (reading % 2);

    private static Bedside Answered()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();
        return bed;
    }
}
