using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Tests.Alerts;

namespace Raspro.Clinical.Tests.Home;

/// <summary>Warnings wait on the worklist, and a patient hears first of what they can mend.</summary>
public sealed class WhoIsToldTests
{
    private const string CheckDevice = "^Raspro: we have had no [^\n]*$";

    [Theory]
    [InlineData("", false)]
    [InlineData(""","alerts":{"textFrom":"warning"}""", true)]
    public void A_warning_is_texted_only_where_the_plan_asks(string plan, bool isTexted)
    {
        var bed = WithWarning(plan);

        Assert.Equal(AlertLevel.Warning, bed.VitalsLevel());
        Assert.Equal(isTexted, bed.ReadPhysicians().Length > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_warning_is_texted_after_a_day_unless_someone_has_looked_at_it(bool isLookedAt)
    {
        var bed = WithWarning();
        if (isLookedAt)
        {
            PatientMonitor.Look(bed.State.Find(AlertKind.Vitals)!);
        }

        bed.Stream(23 * AtHome.Hour, "hr", MildlyFast);
        Assert.Empty(bed.ReadPhysicians());

        bed.Stream(AtHome.Hour, "hr", MildlyFast);
        Assert.Equal(!isLookedAt, bed.ReadPhysicians().Contains("HR 12", StringComparison.Ordinal));
    }

    [Fact]
    public void A_quiet_warning_that_worsens_is_texted()
    {
        var bed = WithWarning();

        bed.Wear(10, ("hr", 160));

        Assert.Contains("URGENT", bed.ReadPhysicians());
    }

    [Fact]
    public void A_warning_that_nobody_was_texted_does_not_hide_a_models_alert()
    {
        var bed = WithWarning(""","models":{"forecast":true}""");

        bed.Forecast();
        bed.Forecast();
        bed.Forecast();

        Assert.NotNull(bed.State.Find(AlertKind.Forecast)?.QuietSince);
    }

    [Fact]
    public void A_watch_on_its_charger_is_quiet()
    {
        var bed = AtHome.On("general");
        bed.Wear(30, ("hr", 70));

        bed.Wait(AtHome.Hour);
        bed.Wear(30, ("hr", 70));

        Assert.Empty(bed.Read());
    }

    [Fact]
    public void Silence_goes_to_the_patient_first_and_to_a_physician_when_it_lasts()
    {
        var bed = AtHome.On("general");
        bed.Wear(30, ("hr", 70));

        bed.Wait(23 * AtHome.Hour);
        Assert.Matches(CheckDevice, bed.Read());

        bed.Wait(2 * AtHome.Hour);
        Assert.Contains("Silence", bed.ReadPhysicians());
    }

    [Fact]
    public void A_patient_is_not_woken_to_see_to_a_device()
    {
        var bed = AtHome.On("general", zone: AtHome.AsleepZone);
        bed.Wear(30, ("hr", 70));

        bed.Wait(6 * AtHome.Hour);
        Assert.Empty(bed.Read());

        bed.Wait(AtHome.Hour);
        Assert.Matches(CheckDevice, bed.Read());
    }

    [Fact]
    public void Silence_with_an_alert_open_goes_to_a_physician_at_once()
    {
        var bed = WithWarning();

        bed.Wait(25 * 60);

        Assert.Contains("Silence", bed.ReadPhysicians());
    }

    [Fact]
    public void Silence_after_abnormal_readings_goes_to_a_physician_at_once()
    {
        var bed = AtHome.On("general");
        bed.Wear(30, ("spo2", 97));
        bed.Wear(10, ("spo2", 88));
        Assert.Null(bed.VitalsLevel());

        bed.Wait(25 * 60);

        Assert.Contains("Silence", bed.ReadPhysicians());
    }

    [Fact]
    public void A_device_is_missed_only_after_the_hours_when_it_is_off()
    {
        var bed = AtHome.On("general", ""","monitoring":{"offHours":{"from":"08:30","until":"12:00"}}""");
        bed.Wear(30, ("hr", 70));

        bed.Wait((3 * AtHome.Hour) + (40 * 60));
        Assert.Null(bed.State.Find(AlertKind.Silence));

        bed.Wait(20 * 60);
        Assert.NotNull(bed.State.Find(AlertKind.Silence));
    }

    [Theory]
    [InlineData("hypertension", true)]
    [InlineData("general", false)]
    public void A_patient_without_a_device_is_missed_when_the_plan_expects_readings(string preset, bool isMissed)
    {
        var bed = AtHome.On(preset, hasDevice: false);
        bed.Send("sbp", 125, Source.ByHand);

        bed.Wait(AtHome.Day);

        Assert.Equal(isMissed, bed.Read().Contains("type the values in", StringComparison.Ordinal));
    }

    // It varies, or the sensor would be stuck.
    private static double MildlyFast(int reading) => 120 + (reading % 2);

    private static Bedside WithWarning(string plan = "")
    {
        var bed = AtHome.On("general", plan);
        bed.Wear(20, ("hr", 70));
        bed.Stream(125 * 60, "hr", MildlyFast);
        return bed;
    }
}
