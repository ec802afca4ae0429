using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using static Raspro.Clinical.Tests.Alerts.TypedAlert;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>What an acknowledgement, a snooze or a close covers, and what follows it.</summary>
public sealed class AnswerTests
{
    [Fact]
    public void A_rise_after_an_answer_goes_to_whoever_answered()
    {
        var bed = Critical();
        After(bed, seconds: 300);
        bed.TryAcknowledge("second");
        Assert.Matches("^first: p: alert 482 was taken by second[^\n]*$", bed.ReadAddressed());

        bed.Send("sbp", 275, Source.ByHand);

        Assert.Matches("^second: CRITICAL .*SBP 275.*Worse[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void An_answer_to_an_earlier_text_does_not_cover_a_rise_that_went_to_someone_else()
    {
        var bed = Critical();
        After(bed, seconds: 300);
        bed.TryAcknowledge("second");
        bed.Send("sbp", 275, Source.ByHand);

        Assert.False(bed.TryAcknowledge("first"));
        Assert.Equal(AlertState.Open, bed.State.Alerts[0].State);
    }

    [Fact]
    public void A_snooze_ends_with_a_text_to_whoever_snoozed_and_then_escalates()
    {
        var bed = Critical();
        bed.Snooze(minutes: 45);

        Assert.Equal("", After(bed, seconds: (45 * 60) - 1));
        Assert.Matches("^first: CRITICAL .*Snooze over[^\n]*$", After(bed, seconds: 1));
        Assert.StartsWith("second: CRITICAL", After(bed, seconds: 300));
    }

    [Fact]
    public void An_acknowledged_stream_is_sent_again_and_a_lost_reminder_is_passed_on()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", reading => 70 + (reading % 2));
        bed.Acknowledge();

        bed.Stream(1810, "spo2", reading => 70 + (reading % 2));
        Assert.Matches("^first: CRITICAL .*Still open[^\n]*$", bed.ReadAddressed());

        bed.DeadPhones.Add("first");
        bed.Stream(1810, "spo2", reading => 70 + (reading % 2));
        Assert.Matches("^second: CRITICAL .*Passed on[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void An_acknowledged_spot_reading_asks_once_for_a_newer_one()
    {
        var bed = Critical();
        bed.Acknowledge();

        Assert.Matches("^first: p #482: no newer reading since SBP 250[^\n]*$", After(bed, seconds: 6 * 3600));

        bed.Send("sbp", 251, Source.ByHand);
        Assert.Matches("^first: CRITICAL .*SBP 251.*Still open[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void A_milder_new_problem_beside_an_answered_one_escalates_at_its_own_pace()
    {
        var bed = Critical();
        bed.Acknowledge();
        bed.Send("glucose", 50, Source.ByHand);
        Assert.Matches("^first: CRITICAL .*Glucose 50.*Worse[^\n]*$", bed.ReadAddressed());

        Assert.Equal("", After(bed, seconds: 899));
        Assert.StartsWith("second:", After(bed, seconds: 1));
    }

    [Fact]
    public void An_unanswered_danger_that_eases_beside_an_answered_problem_is_news_when_it_returns()
    {
        var bed = new Bedside();
        bed.Send("glucose", 64, Source.ByHand);
        bed.Acknowledge();
        bed.Stream(60, "spo2", 67);
        bed.Read();
        bed.Stream(420, "spo2", 97);
        Assert.DoesNotContain("SpO2", bed.Read());

        bed.Stream(60, "spo2", 67);
        bed.Stream(300, "spo2", 66);

        Assert.Matches("^first: CRITICAL .*Worse.*\nsecond: CRITICAL .*Unanswered", bed.ReadAddressed());
    }

    [Fact]
    public void An_answer_to_an_urgent_text_does_not_cover_the_same_value_once_it_is_critical()
    {
        var bed = new Bedside();
        bed.Stream(1200, "spo2", 81);
        bed.TryAcknowledge("second");
        bed.Stream(60, "spo2", 79);

        Assert.False(bed.TryAcknowledge("first"));
    }

    [Fact]
    public void A_close_that_knew_too_little_leaves_the_alert_open()
    {
        var bed = Critical();
        bed.Send("sbp", 275, Source.ByHand);

        Assert.False(bed.Close());
        Assert.Matches("^first: CRITICAL .*SBP 275", bed.ReadAddressed());
    }

    [Fact]
    public void A_close_tells_the_others_who_were_asked()
    {
        var bed = Critical();
        After(bed, seconds: 300);

        bed.Close();

        Assert.Matches("^second: p: alert 482 was closed by first[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void A_late_answer_that_knew_less_does_not_replace_one_that_knew_more()
    {
        var bed = Critical();
        After(bed, seconds: 300);
        bed.TryAcknowledge("second");
        bed.Send("sbp", 275, Source.ByHand);
        bed.TryAcknowledge("second");

        Assert.False(bed.Snooze(minutes: 600, "first"));
        Assert.Equal(AlertState.Acknowledged, bed.State.Alerts[0].State);
    }

    [Fact]
    public void A_snooze_by_the_second_physician_ends_with_a_text_to_them()
    {
        var bed = Critical();
        After(bed, seconds: 300);
        bed.Snooze(minutes: 10, "second");
        bed.Read();

        Assert.Matches("^second: CRITICAL .*Snooze over[^\n]*$", After(bed, seconds: 600));
    }

    [Fact]
    public void A_new_warning_does_not_put_off_the_reminder_of_an_answered_critical_stream()
    {
        var bed = new Bedside();
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();
        bed.Send("glucose", 64, Source.ByHand);
        bed.Read();

        bed.Stream(1810, "spo2", reading => 70 + (reading % 2));

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Fact]
    public void A_stream_is_worth_a_reminder_though_a_spot_reading_beside_it_is_old()
    {
        var bed = new Bedside();
        bed.Send("sbp", 250, Source.ByHand);
        bed.Stream(60, "spo2", 70);
        bed.Acknowledge();

        bed.Stream(1810, "spo2", reading => 70 + (reading % 2));

        Assert.Matches("^CRITICAL .*Still open", bed.Read());
    }
}
