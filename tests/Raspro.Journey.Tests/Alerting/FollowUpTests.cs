using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>A problem is followed up until a person answers, or its own sensor is normal.</summary>
public sealed class FollowUpTests
{
    [Fact]
    public async Task A_normal_pulse_does_not_stop_the_reminders_of_a_high_pressure()
    {
        await using var home = await Home.OpenAsync();
        await home.PairAsync("cuff");
        await home.SendAsync("sbp=240", "cuff");
        await home.StreamAsync(40, second => $"hr={72 + (second / 60 % 2)}", Habit.Sparing);
        home.Read();

        await home.StreamAsync(45, second => $"hr={72 + (second / 60 % 2)}", Habit.Sparing);

        TextAssert.Any("^CRITICAL .*SBP 240.*Reminder", home.Read());
    }

    [Fact]
    public async Task A_normal_reading_of_the_same_sensor_stops_the_reminders()
    {
        await using var home = await Home.OpenAsync(FixedPlans.Hypertension);
        await home.SendAsync("sbp=240");
        await home.Clinic.WaitAsync(3, 3);
        TextAssert.Only("^CRITICAL", home.Read());

        await home.SendAsync("sbp=125");
        await home.Clinic.WaitAsync(60, 10);

        TextAssert.None("^CRITICAL", [.. home.Read(), .. home.Read(Clinic.Second)]);
    }

    [Fact]
    public async Task A_probe_that_sends_zeros_does_not_stop_the_reminders()
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(1, "hr=72 spo2=70");
        await home.StreamAsync(40, "hr=72 spo2=0", Habit.Sparing);
        home.Read();

        await home.StreamAsync(45, "hr=73 spo2=0", Habit.Sparing);

        TextAssert.Any("^CRITICAL .*SpO2 70.*Reminder", home.Read());
    }

    [Theory]
    [InlineData("hr=72")]
    [InlineData("hr=72 spo2=0")]
    [InlineData("hr=0 spo2=0")]
    public async Task A_snooze_ends_though_the_sensor_has_sent_no_reading_since(string meanwhile)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(1, "hr=72 spo2=70");
        await home.ReplyAsync($"SNOOZE {home.ReadCode()} 40");

        await home.StreamAsync(40, meanwhile, Habit.Sparing);

        TextAssert.Any("^CRITICAL .*SpO2 70.*Snooze over", home.Read());
    }

    [Fact]
    public async Task Repeated_dips_after_an_acknowledgement_bring_a_reminder()
    {
        await using var home = await Home.OpenAsync();
        var habit = new Habit(PaceSeconds: 5, MessageSeconds: 120);
        await home.StreamAsync(2, "spo2=65", habit);
        await home.ReplyAsync($"ACK {home.ReadCode()}");

        await home.StreamAsync(32, second => second % 60 < 25 ? "spo2=65" : "spo2=96", habit);

        TextAssert.Only("^CRITICAL .*SpO2 65.*Still open", home.Read());
    }

    [Fact]
    public async Task A_snooze_ends_on_time_after_the_window_was_made_long_and_short_again()
    {
        await using var home = await OpenAfterWindowChangesAsync();
        await home.ReplyAsync($"SNOOZE {home.ReadCode()} 1");

        await home.StreamAsync(1, "spo2=75");

        TextAssert.Only("^CRITICAL .*Snooze over", home.Read());
    }

    [Fact]
    public async Task Each_minute_has_its_motif_after_the_window_was_made_long_and_short_again()
    {
        await using var home = await OpenAfterWindowChangesAsync();
        var from = home.Now.AddMinutes(1);

        await home.StreamAsync(4, "spo2=88");

        var windows = await home.Clinic.Api.ListAsync("p", "windows");
        var since = windows.Where(window => (DateTimeOffset)window["start"]! >= from);
        Assert.Equal(["A--", "A--", "A--"], since.Select(window => (string?)window["cam"]!["spo2"]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_successor_hears_of_an_open_alert_at_once(bool acknowledged)
    {
        await using var home = await Home.OpenAsync();
        await home.ChangeAsync(FixedPlans.General, "first");
        await home.StreamAsync(1, "spo2=70");
        await home.ReplyAsync($"{(acknowledged ? "ACK" : "MORE")} {home.ReadCode()}");

        await home.ChangeAsync(FixedPlans.General, "second");

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read(Clinic.Second));
    }

    [Theory]
    [InlineData("true")]
    [InlineData("false")]
    public async Task A_plan_that_stops_watching_a_low_sensor_is_not_called_a_recovery(string safetyLimits)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(1, "hr=72 spo2=75");
        await home.ReplyAsync($"ACK {home.ReadCode()}");

        await home.ChangeAsync($$"""{"sensors":{"hr":{"above":[110]} },"safetyLimits":{{safetyLimits}}}""", "first", "second");
        await home.StreamAsync(40, "hr=72 spo2=75", Habit.Sparing);

        var texts = home.Read();
        TextAssert.Any("the plan changed.*SpO2 75", texts);
        TextAssert.None("normal|CLEAR", texts);
    }

    private static async Task<Home> OpenAfterWindowChangesAsync()
    {
        static string Plan(string minutes) => FixedPlans.With(FixedPlans.General, "windowMinutes", minutes);
        var home = await Home.OpenAsync(Plan("1"));
        await home.StreamAsync(2, "spo2=75");
        await home.ChangeAsync(Plan("1440"), "first", "second");
        await home.StreamAsync(1, "spo2=75");
        await home.ChangeAsync(Plan("1"), "first", "second");
        return home;
    }
}
