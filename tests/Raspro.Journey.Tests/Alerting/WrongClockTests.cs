using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>No device's clock, and no lateness, hides a danger.</summary>
public sealed class WrongClockTests
{
    [Theory]
    [InlineData(-60)]
    [InlineData(-2)]
    [InlineData(4)]
    [InlineData(60)]
    [InlineData(-10 * 365 * 1440)]
    public async Task A_low_is_critical_in_its_usual_time_after_the_clock_has_stepped(int minutes)
    {
        await using var home = await Home.OpenAsync();
        var habit = new Habit(PaceSeconds: 5, MessageSeconds: 5);
        await home.StreamAsync(5, "spo2=97", habit with { MessageSeconds = 150 });
        await home.StreamAsync(0.25, "spo2=97", habit);

        // Seven readings span 30 seconds.
        await home.StreamAsync(0.58, "spo2=70", habit with { ClockError = TimeSpan.FromMinutes(minutes) });

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read());
    }

    [Theory]
    [InlineData(""" "t":"2026-12-20T08:00:00Z" """, 97)]
    [InlineData(""" "t":"2026-12-20T08:00:00Z" """, 70)]
    [InlineData(""" "t":0 """, 70)]
    [InlineData(""" "id":"esp32-01" """, 97)]
    [InlineData(""" "id":"esp32-01" """, 70)]
    [InlineData(""" "id":"esp32-01","t":"2026-12-20T08:00:00Z" """, 97)]
    public async Task Readings_under_a_frozen_time_or_id_are_kept_and_flagged_and_alert(string mark, int firstValue)
    {
        await using var home = await Home.OpenAsync();

        foreach (var value in Enumerable.Repeat(70, 11).Prepend(firstValue))
        {
            await home.Clinic.DeliverAsync(home.Clinic.Message("p", $$"""{{{mark}},"spo2":{{value}}}"""));
            await home.Clinic.WaitAsync(0.1);
        }

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read());
        var readings = await home.Clinic.Api.ListAsync("p", "readings");
        Assert.Equal(home.Now.AddSeconds(-6), (DateTimeOffset)readings[^1]["t"]!);
        Assert.Equal("""["clockReplaced"]""", readings[^1]["flags"]!.ToJsonString());
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60)]
    public async Task A_low_is_critical_when_a_clock_freezes_in_the_midst_of_a_stream(int messageSeconds)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(3, "spo2=97");
        var frozen = home.Now;

        for (var second = 0; second < Math.Max(45, 2 * messageSeconds); second += messageSeconds)
        {
            await home.Clinic.WaitAsync(messageSeconds / 60.0);
            await home.Clinic.DeliverAsync(home.Clinic.Message("p", frozen, 0, Enumerable.Repeat("\"spo2\":70", messageSeconds / 5)));
        }

        TextAssert.Any("^CRITICAL .*SpO2 70", home.Read());
    }

    [Theory]
    [InlineData("""{"t":"2026-12-20T08:00:00Z","sbp":235}""")]
    [InlineData("""{"id":"b7-412","sbp":235}""")]
    public async Task A_true_resend_changes_nothing(string json)
    {
        await using var home = await Home.OpenAsync(FixedPlans.Hypertension);
        await home.Clinic.DeliverAsync(home.Clinic.Message("p", json));
        await home.ReplyAsync($"CLOSE {home.ReadCode()}");

        for (var resend = 0; resend < 3; resend++)
        {
            await home.Clinic.WaitAsync(1);
            await home.Clinic.DeliverAsync(home.Clinic.Message("p", json));
        }

        Assert.Empty(home.Read());
        Assert.Single(await home.Clinic.Api.ListAsync("p", "readings"));
    }

    [Fact]
    public async Task The_newest_reading_of_a_cuff_that_syncs_late_is_a_live_alert_with_its_own_time()
    {
        await using var home = await Home.OpenAsync();
        await home.PairAsync("cuff");
        await home.StreamAsync(50, "hr=72", new Habit(PaceSeconds: 60, MessageSeconds: 600));

        await home.SendAsync("sbp=245 dbp=135", "cuff", home.Now.AddMinutes(-45));
        await home.StreamAsync(3, "hr=73");

        TextAssert.Only("^CRITICAL p 08:05.*SBP 245.*ACK", home.Read());
    }

    [Theory]
    [InlineData(FixedPlans.General)]
    [InlineData(FixedPlans.Hypertension)]
    public async Task A_late_reading_does_not_wait_for_a_long_window(string plan)
    {
        await using var home = await Home.OpenAsync(FixedPlans.With(plan, "windowMinutes", "720"));
        await home.Clinic.WaitAsync(10, 10);

        await home.SendAsync("sbp=260", at: home.Now.AddSeconds(-330));
        await home.Clinic.WaitAsync(3);

        TextAssert.Only("^CRITICAL .*SBP 260", home.Read());
    }
}
