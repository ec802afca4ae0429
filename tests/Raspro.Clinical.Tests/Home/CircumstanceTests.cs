using Raspro.Clinical.Alerts;

namespace Raspro.Clinical.Tests.Home;

/// <summary>What movement and the night explain, and what they never do.</summary>
public sealed class CircumstanceTests
{
    // Steps in each message of 30 seconds.
    private const int Still = 0;
    private const int Strolling = 20;
    private const int Running = 80;
    private const int DaysTotal = 4200;

    [Fact]
    public void A_run_and_its_recovery_are_quiet()
    {
        var bed = AtHome.On("general");
        bed.Wear(20, ("hr", 70), ("steps", Still));

        bed.Wear(45, ("hr", 165), ("steps", Running));
        bed.Wear(3, ("hr", 135), ("steps", Still));
        bed.Wear(10, ("hr", 105), ("steps", Still));

        Assert.Null(bed.VitalsLevel());
        Assert.Empty(bed.Read());
    }

    [Theory]
    [InlineData("hr", 70, 165, Still, 30, "")]
    [InlineData("hr", 70, 165, Strolling, 30, "")]
    [InlineData("hr", 70, 165, Running, 80, "")]
    [InlineData("hr", 70, 165, Running, 30, ""","movement":false""")]
    [InlineData("hr", 70, 165, DaysTotal, 30, "")]
    [InlineData("hr", 70, 33, Running, 30, "")]
    [InlineData("spo2", 97, 83, Running, 30, "")]
    public void Movement_excuses_only_the_pulse_that_it_could_cause_in_this_person(string sensor, double usual, double value, int steps, int age, string plan)
    {
        var bed = AtHome.On("general", plan, age: age);
        bed.Wear(20, (sensor, usual), ("steps", Still));

        bed.Wear(10, (sensor, value), ("steps", steps));

        Assert.StartsWith("URGENT", bed.ReadPhysicians());
    }

    [Fact]
    public void A_pulse_that_stays_up_after_a_run_is_texted()
    {
        var bed = AtHome.On("general");
        bed.Wear(20, ("hr", 70), ("steps", Still));
        bed.Wear(30, ("hr", 165), ("steps", Running));

        bed.Wear(25, ("hr", 165), ("steps", Still));

        Assert.StartsWith("URGENT", bed.ReadPhysicians());
    }

    [Theory]
    [InlineData("UTC", AlertLevel.Urgent)]
    [InlineData(AtHome.AsleepZone, null)]
    public void A_slow_pulse_is_held_against_the_night_limits_in_the_patients_own_night(string zone, AlertLevel? level)
    {
        var bed = AtHome.On("general", zone: zone);
        bed.Wear(20, ("hr", 55));

        bed.Wear(60, ("hr", 38));

        Assert.Equal(level, bed.VitalsLevel());
    }

    [Fact]
    public void A_dangerous_pulse_is_texted_at_night_too()
    {
        var bed = AtHome.On("general", zone: AtHome.AsleepZone);
        bed.Wear(20, ("hr", 55));

        bed.Wear(4, ("hr", 27));

        Assert.Contains("CRITICAL", bed.ReadPhysicians());
    }

    [Theory]
    [InlineData(""","news2":{"onOxygen":true}""", true)]
    [InlineData(""","news2":{"onOxygen":false}""", false)]
    public void A_high_saturation_in_COPD_alerts_only_on_oxygen(string plan, bool alerts)
    {
        var bed = AtHome.On("copd", plan);

        bed.Wear(70, ("spo2", 98));

        Assert.Equal(alerts, bed.VitalsLevel() is not null);
    }
}
