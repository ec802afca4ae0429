using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Readings that arrive long after they were measured.</summary>
public sealed class BacklogTests
{
    [Fact]
    public void News_from_a_backlog_waits_until_the_upload_has_paused_for_a_minute()
    {
        var bed = Offline();

        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 540, secondsApart: 30, 70, 70, 70);
        bed.Wait(59);
        Assert.Equal("", bed.Read());

        bed.Wait(1);
        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void An_upload_that_goes_on_holds_its_news_for_150_seconds_at_most()
    {
        var bed = Offline();

        for (var part = 0; part < 4; part++)
        {
            Assert.Equal("", bed.Read());
            bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 590 - (part * 45), secondsApart: 30, 70, 70, 70);
            bed.Wait(38);
        }

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void An_episode_that_the_rest_of_its_upload_ends_is_one_past_text()
    {
        var bed = Offline(seconds: 3600);
        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 3000, secondsApart: 30, 70, 62, 70);
        bed.Wait(1);

        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 2880, secondsApart: 60, [.. Enumerable.Repeat(97.0, 48)]);
        bed.Wait(400);

        Assert.Matches("^first: PAST p: 1 episode .*now over. Worst CRITICAL SpO2 70[^\n]*$", VitalsTexts(bed));
    }

    [Fact]
    public void A_slow_clock_is_live_once_two_messages_have_shown_it()
    {
        var bed = new Bedside { ClockError = TimeSpan.FromHours(-3) };
        bed.Stream(60, "spo2", 97);

        bed.Stream(35, "spo2", 70);

        Assert.StartsWith("CRITICAL p 08:01", bed.Read());
    }

    [Fact]
    public void A_late_message_in_the_place_of_a_live_one_is_past_once_the_next_live_one_comes()
    {
        var bed = new Bedside { Pace = 60 };
        bed.Stream(600, "glucose", 110);
        bed.Wait(60);
        bed.Send("glucose", 40, secondsAgo: 3600);

        bed.Stream(300, "glucose", 111);

        Assert.Matches("^PAST p: 1 episode 07:11-07:11, now over. Worst CRITICAL Glucose 40[^\n]*$", bed.Read());
    }

    [Theory]
    [InlineData(90)]
    [InlineData(3600)]
    public void A_message_that_goes_back_in_time_is_the_present_once_the_next_is_in_step_with_it(int stepSeconds)
    {
        var bed = new Bedside { Pace = 60 };
        bed.Stream(600, "glucose", 110);
        bed.ClockError = TimeSpan.FromSeconds(-stepSeconds);

        bed.Stream(120, "glucose", reading => 40 + reading);

        Assert.StartsWith("CRITICAL p 08:12", bed.Read());
    }

    [Fact]
    public void Late_readings_from_within_a_known_episode_are_not_news_again()
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 70);
        bed.Acknowledge();
        bed.Stream(900, "spo2", 97);

        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 1102, secondsApart: 20, 71, 71, 71, 71);
        bed.Stream(300, "spo2", 98);

        Assert.Equal("", bed.Read());
    }

    [Theory]
    [InlineData(7200)]
    [InlineData(300)]
    public void Late_readings_from_another_time_are_told_with_their_worst_value(int secondsAgo)
    {
        var bed = new Bedside();
        bed.Stream(300, "spo2", 70);
        bed.Acknowledge();
        bed.Stream(1400, "spo2", reading => 97 + (reading % 2));

        bed.Upload(Bedside.Device, "spo2", secondsAgo, secondsApart: 20, 71, 71, 71, 64, 71);
        bed.Stream(180, "spo2", 98);

        Assert.Matches("^PAST .*Worst CRITICAL SpO2 64[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_past_text_that_fails_goes_to_the_next_person()
    {
        var bed = new Bedside();
        bed.DeadPhones.Add("first");
        bed.Send("glucose", 110);

        bed.Send("glucose", 40, secondsAgo: 3600);
        bed.Wait(180);

        Assert.StartsWith("second: PAST", bed.ReadAddressed());
    }

    [Fact]
    public void Imported_episodes_are_recorded_and_nobody_is_texted()
    {
        var bed = new Bedside();

        bed.Apply(monitor => monitor.Import([new Sample(bed.Now.AddDays(-1).ToUnixTimeMilliseconds(), "glucose", 40)]));
        bed.Wait(180);

        Assert.Equal("", bed.Read());
        Assert.True(Assert.Single(bed.Closed).History);
    }

    [Theory]
    [InlineData(45)]
    [InlineData(3600)]
    public void A_count_goes_on_across_a_step_of_the_clock(int stepSeconds)
    {
        var bed = new Bedside { Pace = 15, Batch = 4 };
        bed.Stream(600, "sbp", 120);
        bed.Stream(60, "sbp", 240);
        bed.ClockError = TimeSpan.FromSeconds(-stepSeconds);

        bed.Stream(120, "sbp", 241);

        Assert.StartsWith("CRITICAL p 08:13", bed.Read());
    }

    [Fact]
    public void A_batch_that_ends_abnormal_waits_for_the_next_batch()
    {
        var bed = new Bedside { Pace = 5, Batch = 60 };
        bed.Stream(600, "spo2", 97);

        bed.Stream(600, "spo2", reading => reading == 59 ? 70 : 97);

        Assert.Equal("", bed.Read());
    }

    [Fact]
    public void A_late_episode_that_spans_two_messages_is_found_whole_and_told_once()
    {
        var bed = new Bedside();
        bed.Stream(600, "sbp", 120);

        for (var repeat = 0; repeat < 2; repeat++)
        {
            bed.Upload(Bedside.Device, "sbp", firstSecondsAgo: 7200, secondsApart: 20, [.. Enumerable.Repeat(120.0, 20), 240, 240, 240, 240]);
            bed.Stream(10, "sbp", 121);
            bed.Upload(Bedside.Device, "sbp", firstSecondsAgo: 6730, secondsApart: 20, 240, 240, 240, 240, 120);
            bed.Stream(180, "sbp", 120);
        }

        Assert.Matches("^PAST p: 1 episode .*Worst CRITICAL SBP 240[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_past_episode_is_told_within_three_minutes_however_long_the_upload_goes_on()
    {
        var bed = new Bedside();
        bed.Send("glucose", 110);
        bed.Upload(Bedside.Device, "glucose", firstSecondsAgo: 86_400, secondsApart: 1800, 40, 110, 110, 110, 110, 110, 110, 110, 110);

        for (var part = 1; part <= 6; part++)
        {
            bed.Wait(30);
            bed.Send("glucose", 110, secondsAgo: 60_000 - (part * 600));
        }

        Assert.Contains("Worst CRITICAL Glucose 40", bed.Read());
    }

    [Theory]
    [InlineData(41, false)]
    [InlineData(50, true)]
    public void A_live_alert_stands_for_a_past_episode_only_if_it_is_as_grave(double now, bool isToldApart)
    {
        var bed = Offline(seconds: 7200);
        double[] values = [40, .. Enumerable.Repeat(110.0, 22), now];

        bed.Upload(Bedside.Device, "glucose", firstSecondsAgo: 6900, secondsApart: 300, values);
        bed.Wait(180);

        var texts = bed.Read();
        Assert.Equal(isToldApart, texts.Contains("PAST", StringComparison.Ordinal));
        Assert.Equal(!isToldApart, texts.Contains("1 earlier since", StringComparison.Ordinal));
    }

    private static Bedside Offline(int seconds = 600)
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 97);
        bed.Wait(seconds);
        bed.Read();
        return bed;
    }

    private static string VitalsTexts(Bedside bed) =>
        string.Join('\n', bed.ReadAddressed().Split('\n').Where(text => !text.Contains("arriving again", StringComparison.Ordinal)));
}
