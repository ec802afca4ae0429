using Raspro.Clinical.Alerts.Sources;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Batches whose times go back: a clock that steps, or a backlog that is sent newest first.</summary>
public sealed class OutOfOrderTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    [InlineData(60)]
    public void A_short_batch_after_the_clock_steps_back_is_the_present(int stepMinutes)
    {
        var bed = new Bedside { Pace = 60, Batch = 5 };
        bed.Stream(1800, "spo2", 97);
        bed.ClockError = TimeSpan.FromMinutes(-stepMinutes);
        bed.Wait(180);

        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 120, secondsApart: 60, 55, 55, 55);
        bed.Wait(170);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_late_critical_episode_is_told_though_another_problem_was_critical_then()
    {
        var bed = new Bedside();
        bed.Send("sbp", 260, Source.ByHand);
        bed.Send("glucose", 62, Source.ByHand);
        bed.Wait(1200);
        bed.Send("glucose", 62, Source.ByHand);
        bed.Send("glucose", 110);
        bed.Acknowledge();

        bed.Upload(Bedside.Device, "glucose", firstSecondsAgo: 900, secondsApart: 300, 40, 110);
        bed.Wait(170);

        Assert.Matches("PAST .*Worst CRITICAL Glucose 40", bed.Read());
    }

    [Fact]
    public void A_late_critical_episode_is_not_past_while_the_newest_reading_is_as_bad()
    {
        var bed = new Bedside();
        bed.Stream(60, "sbp", 120);
        bed.Wait(300);
        bed.Send("sbp", 250);

        bed.Upload(Bedside.Device, "sbp", firstSecondsAgo: 240, secondsApart: 60, 250, 250, 250, 250);
        bed.Wait(60);

        Assert.Matches("^CRITICAL .*SBP 250[^\n]*$", bed.Read());
    }

    [Fact]
    public void A_batch_that_recovers_and_falls_again_is_no_all_clear()
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "alerts", """{ "clearAfterWindows": 1 }"""));
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();
        bed.Wait(420);

        bed.Upload(Bedside.Device, "spo2", firstSecondsAgo: 360, secondsApart: 60, 97, 97, 97, 97, 97, 97, 70);

        var texts = bed.Read();
        Assert.Contains("now abnormal again", texts);
        Assert.DoesNotContain("back to normal", texts);
    }
}
