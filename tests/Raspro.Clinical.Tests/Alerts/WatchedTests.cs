using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Devices and sensors that stop, fail or change hands.</summary>
public sealed class WatchedTests
{
    private const string Other = "other-device";

    // Everything is missed after ten minutes.
    private static readonly string Plan =
        FixedPlans.With(FixedPlans.General, "monitoring", """{ "expectedMinutes": 5, "graceMinutes": 5, "withoutDevice": false }""");

    [Fact]
    public void A_silence_is_told_on_time_and_cleared_by_the_next_reading()
    {
        var bed = Wearing();

        bed.Wait(599);
        Assert.Equal("", bed.Read());

        bed.Wait(1);
        Assert.Matches("^WARNING .*no readings for 10 min", bed.Read());

        bed.Send("spo2", 97);
        Assert.Matches("^CLEAR .*readings are arriving again", bed.Read());
    }

    [Fact]
    public void Each_further_sensor_that_stops_is_told()
    {
        var bed = Wearing();
        bed.Wear(11, ("spo2", 98), ("hr", 71));
        Assert.Matches("^WARNING .*no Temp for 10 min from device[^\n]*$", bed.Read());

        bed.Wear(11, ("spo2", 97));

        Assert.Matches("^WARNING .*no HR or Temp for 10 min from device[^\n]*$", bed.Read());
    }

    [Fact]
    public void Closing_a_silence_forgets_only_the_sensors_that_it_named()
    {
        var bed = Wearing();
        bed.Wear(5, ("spo2", 98), ("hr", 71));
        bed.Wear(6, ("spo2", 97));
        Assert.Contains("no Temp for", bed.Read());
        bed.Close(AlertKind.Silence);

        bed.Wear(15, ("spo2", 98));

        Assert.Matches("^WARNING .*no HR for 10 min from device[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_stream_that_is_lost_beyond_a_critical_limit_is_an_urgent_silence()
    {
        var bed = Wearing();
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();

        bed.Wait(600);

        Assert.Matches("URGENT .*Silence: no readings", bed.Read());
    }

    [Fact]
    public void A_cuff_with_a_habit_is_missed_after_twice_its_longest_pause()
    {
        var bed = new Bedside(Plan);
        bed.Apply(monitor => monitor.Pair(Other));
        for (var hour = 0; hour < 5; hour++)
        {
            bed.Send("sbp", 120 + hour, Other);
            bed.Stream(3600, "hr", reading => 70 + (reading % 2));
        }

        bed.Stream(3590, "hr", reading => 70 + (reading % 2));
        Assert.Equal("", bed.Read());

        bed.Stream(20, "hr", 70);
        Assert.Matches("^WARNING .*no SBP for 2 h from other-device", bed.Read());
    }

    [Fact]
    public void A_sensor_with_no_signal_is_a_fault_until_it_has_worked_for_two_minutes()
    {
        var bed = Wearing();
        bed.Wear(6, ("spo2", 0), ("hr", 71), ("temp", 37));
        Assert.Matches("^WARNING .*SpO2 sensor has no signal[^\n]*$", bed.Read());

        bed.Wear(1.5, ("spo2", 97), ("hr", 71), ("temp", 37));
        Assert.Equal("", bed.Read());

        bed.Wear(1, ("spo2", 97), ("hr", 71), ("temp", 37));
        Assert.Matches("^CLEAR .*sensor works again", bed.Read());
    }

    [Theory]
    [InlineData("hr", 93, 55)]
    [InlineData("spo2", 97, 110)]
    public void A_sensor_that_keeps_one_value_is_stuck(string sensor, double value, int stuckAfterMinutes)
    {
        var bed = new Bedside(Plan);

        bed.Stream((stuckAfterMinutes - 1) * 60, sensor, value);
        Assert.Equal("", bed.Read());

        bed.Stream(120, sensor, value);
        Assert.Contains("sensor is stuck", bed.Read());

        bed.Stream(5, sensor, value + 1);
        Assert.StartsWith("CLEAR", bed.Read());
    }

    [Fact]
    public void A_device_that_is_unpaired_in_use_is_told_once_and_is_not_missed()
    {
        var bed = Wearing();

        bed.Apply(monitor => monitor.Unpair(Bedside.Device, taken: false));
        bed.Wait(7200);

        Assert.Matches("^first: p: device device was unpaired while in use[^\n]*$", bed.ReadAddressed());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Unpairing_a_silent_device_ends_its_silence(bool taken)
    {
        var bed = Wearing();
        bed.Wait(900);
        bed.Read();

        bed.Apply(monitor => monitor.Unpair(Bedside.Device, taken));

        Assert.Matches("^CLOSED .*the device was unpaired[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_device_that_goes_to_another_patient_is_told_until_one_takes_its_place()
    {
        var bed = Wearing();
        bed.Apply(monitor => monitor.Unpair(Bedside.Device, taken: true));
        Assert.Matches("^WARNING .*was given to another patient[^\n]*$", bed.Read());
        bed.Wait(1800);

        bed.Apply(monitor => monitor.Pair(Other));
        bed.Wait(599);

        Assert.Matches("^CLOSED .*a device was paired[^\n]*$", bed.Read());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void What_a_former_device_sent_is_dropped_once_it_proves_to_be_on_its_new_wearer(bool isDisowned)
    {
        var bed = Wearing();
        bed.Apply(monitor => monitor.Unpair(Bedside.Device, taken: false));
        bed.Wait(3600);
        bed.Read();
        bed.Send("glucose", 40, secondsAgo: 3601);
        bed.Wait(120);

        if (isDisowned)
        {
            bed.Apply(monitor => monitor.Disown(Bedside.Device, bed.Now, bed.Now.AddSeconds(-3601).ToUnixTimeMilliseconds()));
        }

        bed.Wait(30);
        Assert.Equal(isDisowned, !bed.Read().Contains("CRITICAL", StringComparison.Ordinal));
    }

    [Fact]
    public void A_device_that_has_never_sent_is_missed_after_a_day_and_a_half()
    {
        var bed = new Bedside(Plan) { Pace = 60 };
        bed.Apply(monitor => monitor.Pair(Other));

        bed.Stream((36 * 3600) - 60, "hr", reading => 70 + (reading % 2));
        Assert.Equal("", bed.Read());

        bed.Stream(120, "hr", 72);
        Assert.Contains("no readings for 36 h from other-device", bed.Read());
    }

    [Fact]
    public void After_a_power_cut_the_other_sensors_get_five_minutes_to_return()
    {
        var bed = Wearing();
        bed.Wait(3600);
        bed.Read();

        bed.Wear(4.9, ("spo2", 97));
        Assert.Matches("^CLEAR [^\n]*$", bed.Read());

        bed.Wear(0.2, ("spo2", 97));
        Assert.Contains("no HR or Temp", bed.Read());
    }

    [Fact]
    public void A_closed_silence_is_told_again_when_it_goes_on()
    {
        var bed = Wearing();
        bed.Wait(600);
        bed.Close(AlertKind.Silence);
        bed.Read();

        bed.Wait(600);

        Assert.Matches("^WARNING .*no readings for 10 min[^\n]*$", bed.Read());
    }

    [Theory]
    [InlineData(97, false)]
    [InlineData(70, true)]
    public void Off_hours_hide_a_silence_only_while_the_patient_has_no_pressing_alert(double spo2, bool isTold)
    {
        var monitoring = """{ "expectedMinutes": 5, "graceMinutes": 5, "offHours": { "from": "07:00", "until": "12:00" } }""";
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "monitoring", monitoring));
        bed.Stream(300, "spo2", spo2);

        bed.Wait(900);

        Assert.Equal(isTold, bed.Read().Contains("Silence", StringComparison.Ordinal));
    }

    [Fact]
    public void A_probe_that_is_lost_in_danger_is_urgent_within_five_minutes_however_patient_the_plan()
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "monitoring", """{ "sensorFaultMinutes": 60 }"""));
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();

        bed.Stream(310, "spo2", 0);

        Assert.Matches("^URGENT .*SpO2 sensor has no signal after 70", bed.Read());
    }

    [Theory]
    [InlineData(80, true)]
    [InlineData(0, false)]
    public void An_oxygen_value_under_the_valid_range_counts_only_while_the_oximeter_has_a_pulse(double pulse, bool isCritical)
    {
        var bed = new Bedside(Plan);

        bed.Wear(2, ("hr", pulse), ("spo2", 45));

        Assert.Equal(isCritical, bed.Read().StartsWith("CRITICAL", StringComparison.Ordinal));
    }

    [Fact]
    public void A_glucose_with_an_ambiguous_unit_is_urgent_at_once()
    {
        var bed = new Bedside(Plan);

        bed.Apply(monitor => monitor.Receive(Bedside.Device, [new Sample(bed.Now.ToUnixTimeMilliseconds(), "glucose", 0, SampleKind.AmbiguousUnit)], bed.Now));

        Assert.Matches("^URGENT .*ambiguous", bed.Read());
    }

    [Theory]
    [InlineData(120, false)]
    [InlineData(250, true)]
    public void Under_a_quiet_plan_a_loss_is_texted_at_once_only_if_the_patient_has_an_alert(double typedPressure, bool isTexted)
    {
        var bed = new Bedside(FixedPlans.With(Plan, "alerts", """{ "textFrom": "urgent" }"""));
        bed.Stream(300, "spo2", 97);
        bed.Send("sbp", typedPressure, Source.ByHand);

        bed.Wait(610);

        Assert.Equal(isTexted, bed.Read().Contains("Silence", StringComparison.Ordinal));
    }

    [Fact]
    public void Under_a_quiet_plan_a_device_that_goes_to_another_patient_is_still_texted_at_once()
    {
        var bed = new Bedside(FixedPlans.With(Plan, "alerts", """{ "textFrom": "urgent" }"""));
        bed.Send("sbp", 120, Source.ByHand);
        bed.Stream(300, "spo2", 97);

        bed.Apply(monitor => monitor.Unpair(Bedside.Device, taken: true));

        Assert.Contains("was given to another patient", bed.Read());
    }

    private static Bedside Wearing()
    {
        var bed = new Bedside(Plan);
        bed.Wear(5, ("spo2", 97), ("hr", 70), ("temp", 37));
        return bed;
    }
}
