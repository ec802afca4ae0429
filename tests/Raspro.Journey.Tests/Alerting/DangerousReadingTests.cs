using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>A dangerous reading is told in whatever shape it comes, and a stray one is not.</summary>
public sealed class DangerousReadingTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(75)]
    public async Task A_low_spell_alerts_wherever_in_a_window_it_begins(int startSecond)
    {
        await using var home = await Home.OpenAsync();

        await home.StreamAsync(10, second => second - startSecond is >= 0 and < 450 ? $"spo2={81 + (second % 2)}" : "spo2=97");

        TextAssert.Only("^URGENT .*SpO2 8[12]", home.Read());
    }

    [Fact]
    public async Task A_low_glucose_alerts_though_its_recheck_falls_in_the_same_window()
    {
        await using var home = await Home.OpenAsync(FixedPlans.Diabetes);
        await home.SendAsync("glucose=48");
        await home.Clinic.WaitAsync(10, 2.5);

        await home.SendAsync("glucose=85");

        TextAssert.Only("^URGENT .*Glucose 48", home.Read());
    }

    [Fact]
    public async Task A_low_with_a_normal_value_in_every_four_is_critical()
    {
        await using var home = await Home.OpenAsync();
        int[] values = [74, 72, 76, 96];

        await home.StreamAsync(30, second => $"spo2={values[second / 5 % 4]}", new Habit(PaceSeconds: 5, MessageSeconds: 180));

        Assert.Matches("^CRITICAL .*SpO2 7", home.Read()[0]);
        Assert.Equal(["vitals critical open"], await home.AlertsAsync());
    }

    [Theory]
    [InlineData("spo2=65", "SpO2 65")]
    [InlineData("sbp=55", "SBP 55")]
    public async Task One_typed_reading_is_critical_at_once(string typed, string named)
    {
        await using var home = await Home.OpenAsync();

        await home.TypeAsync(typed);

        TextAssert.Only($"^CRITICAL .*{named}", home.Read());
    }

    [Theory]
    [InlineData("spo2=65", 0.5, "SpO2 65")]
    [InlineData("sbp=55", 2, "SBP 55")]
    public async Task One_reading_from_a_device_is_critical_within_the_duration_of_its_limit(string sent, double minutes, string named)
    {
        await using var home = await Home.OpenAsync();

        await home.SendAsync(sent);
        await home.Clinic.WaitAsync(minutes);

        TextAssert.Only($"^CRITICAL .*{named}", home.Read());
    }

    [Fact]
    public async Task Oxygen_that_slides_under_its_range_with_a_good_pulse_is_critical_and_unconfirmed()
    {
        await using var home = await Home.OpenAsync();
        int[] slide = [92, 70, 48, 45];

        await home.StreamAsync(2, second => $"hr=88 spo2={slide[Math.Min(second / 5, 3)]}", new Habit(PaceSeconds: 5));

        TextAssert.Only("^CRITICAL .*SpO2 45 .*unconfirmed", home.Read());
    }

    [Theory]
    [InlineData("LO", FixedPlans.Diabetes)]
    [InlineData("HI", FixedPlans.Diabetes)]
    [InlineData("LO", FixedPlans.General)]
    [InlineData("HI", FixedPlans.General)]
    [InlineData("HI", FixedPlans.Hypertension)]
    public async Task A_meter_that_shows_a_word_is_critical_and_unconfirmed(string word, string plan)
    {
        await using var home = await Home.OpenAsync(plan);

        await home.SendAsync($"glucose=\"{word}\"");

        TextAssert.Only($"^CRITICAL .*Glucose {word} .*unconfirmed", home.Read());
    }

    [Fact]
    public async Task A_temperature_that_can_only_be_Fahrenheit_is_read_so_and_alerts()
    {
        await using var home = await Home.OpenAsync();

        await home.SendAsync("temp=104.5");
        await home.Clinic.WaitAsync(3);

        TextAssert.Only(@"^URGENT .*Temp 40\.3", home.Read());
    }

    [Theory]
    [InlineData("0")]
    [InlineData("null")]
    [InlineData("255")]
    [InlineData("-999")]
    public async Task A_mark_for_no_signal_is_no_reading(string mark)
    {
        await using var home = await Home.OpenAsync();

        await home.StreamAsync(10, $"hr=72 spo2={mark}", Habit.Sparing);

        TextAssert.Only("^WARNING .*SpO2 sensor has no signal", home.Read());
        Assert.DoesNotContain(await home.Clinic.Api.ListAsync("p", "readings"), reading => (string?)reading["sensor"] == "spo2");
    }

    [Fact]
    public async Task A_signal_that_is_lost_while_beyond_a_limit_is_urgent()
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(2, second => second < 105 ? "hr=80 spo2=95" : "hr=80 spo2=72", new Habit(PaceSeconds: 5));

        await home.StreamAsync(3, "hr=0 spo2=0", new Habit(PaceSeconds: 5));

        TextAssert.Only("^URGENT .*SpO2 72.*no signal", home.Read());
    }

    [Fact]
    public async Task Two_low_values_around_a_hole_in_a_stream_are_not_critical()
    {
        await using var home = await Home.OpenAsync();
        var habit = new Habit(PaceSeconds: 1);
        await home.StreamAsync(1, second => second == 59 ? "spo2=74" : "spo2=97", habit);
        await home.Clinic.WaitAsync(1, 0.25);

        await home.SendAsync("spo2=76");
        await home.StreamAsync(3, "spo2=97", habit);

        TextAssert.None("CRITICAL", home.Read());
        Assert.Empty(home.Read(Clinic.PatientPhone));
    }

    [Fact]
    public async Task Triage_shows_a_level_and_a_motif_that_agree_after_a_high_pressure_and_a_better_one()
    {
        await using var home = await Home.OpenAsync(FixedPlans.Hypertension);
        await home.SendAsync("sbp=205 dbp=115");
        await home.Clinic.WaitAsync(5, 2.5);
        await home.SendAsync("sbp=155 dbp=95");

        for (var look = 0; look < 3; look++)
        {
            var entry = Assert.Single(await home.Clinic.Api.ListAsync("/api/v1/triage"));
            Assert.Equal(entry["level"] is null, (string?)entry["motif"] == "");
            Assert.False(entry["level"] is null && (double)entry["ami"]! > 0, entry.ToJsonString());
            await home.Clinic.WaitAsync(15, 15);
        }
    }
}
