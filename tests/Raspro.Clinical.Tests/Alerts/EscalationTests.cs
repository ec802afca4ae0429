using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;
using Raspro.Testing;

namespace Raspro.Clinical.Tests.Alerts;

/// <summary>Who is texted next, and when. By default a critical alert goes on after 5 minutes, and is sent again after 30.</summary>
public sealed class EscalationTests
{
    [Fact]
    public void An_unanswered_alert_goes_down_the_order_and_then_round_again_at_a_doubling_wait()
    {
        var bed = Critical();

        Assert.Equal("", After(bed, seconds: 299));
        Assert.Matches("^second: CRITICAL .*Unanswered[^\n]*$", After(bed, seconds: 1));
        Assert.Equal("", After(bed, seconds: 599));
        Assert.Matches("^first: CRITICAL .*Reminder[^\n]*$", After(bed, seconds: 1));
        Assert.StartsWith("second:", After(bed, seconds: 300));
        Assert.Equal("", After(bed, seconds: 1199));
        Assert.StartsWith("first:", After(bed, seconds: 1));
        Assert.StartsWith("second:", After(bed, seconds: 300));
        Assert.Equal("", After(bed, seconds: 1799));
        Assert.StartsWith("first:", After(bed, seconds: 1));
    }

    [Fact]
    public void A_refused_text_goes_to_the_next_person_at_once()
    {
        var bed = Typing();
        bed.DeadPhones.Add("first");

        bed.Send("sbp", 250, Source.ByHand);

        Assert.Matches("^second: CRITICAL .*Passed on[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void An_alert_that_reaches_nobody_is_tried_again_after_the_escalation_time()
    {
        var bed = Typing();
        bed.DeadPhones.UnionWith(["first", "second"]);
        bed.Send("sbp", 250, Source.ByHand);
        Assert.True(bed.State.Alerts[0].Unreached);
        bed.DeadPhones.Clear();

        Assert.StartsWith("first: CRITICAL", After(bed, seconds: 300));
        Assert.False(bed.State.Alerts[0].Unreached);
    }

    [Fact]
    public void A_failed_escalation_does_not_go_back_to_someone_who_has_the_news()
    {
        var bed = Critical();
        bed.DeadPhones.Add("second");

        Assert.Equal("", After(bed, seconds: 300));
        Assert.False(bed.State.Alerts[0].Unreached);
    }

    [Fact]
    public void A_rise_goes_to_the_first_physician_and_to_whoever_has_it_now()
    {
        var bed = Typing();
        bed.Send("sbp", 190, Source.ByHand);
        After(bed, seconds: 900);

        bed.Send("sbp", 250, Source.ByHand);

        Assert.Matches("^first: CRITICAL .*Worse.*\nsecond: CRITICAL .*Worse[^\n]*$", bed.ReadAddressed());
    }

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

    [Theory]
    [InlineData(new[] { "second" }, false, "second")]
    [InlineData(new[] { "second" }, true, "second")]
    [InlineData(new[] { "new", "first" }, false, "new")]
    public void An_alert_is_handed_over_when_its_holder_leaves_or_a_new_first_physician_comes(string[] team, bool isAnswered, string heir)
    {
        var bed = Critical();
        if (isAnswered)
        {
            bed.Acknowledge();
        }

        bed.ChangeTeam(team);

        Assert.Matches($"^{heir}: CRITICAL .*Handed to you[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void An_answered_alert_stays_with_its_physician_when_the_team_grows()
    {
        var bed = Critical();
        bed.Acknowledge();

        bed.ChangeTeam("new", "first");

        Assert.Equal("", bed.Read());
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

    [Theory]
    [InlineData(new string[0], "We are alerting your care team")]
    [InlineData(new[] { "first" }, "We are alerting your care team")]
    [InlineData(new[] { "first", "second" }, "Please call your doctor now")]
    public void The_patient_hears_that_the_team_is_alerted_only_when_a_text_has_gone(string[] deadPhones, string expected)
    {
        var care = new Care("p", PlanReader.Parse(FixedPlans.General), ["first", "second"], TimeZoneInfo.Utc, PatientHasPhone: true);
        var bed = new Bedside(care, hasDevice: false);
        bed.DeadPhones.UnionWith(deadPhones);

        bed.Send("sbp", 250, Source.ByHand);

        var toPatient = Assert.Single(bed.ReadAddressed().Split('\n'), text => text.StartsWith("@patient", StringComparison.Ordinal));
        Assert.Contains(expected, toPatient);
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
    public void Whoever_answered_is_the_one_whose_leaving_hands_the_alert_over()
    {
        var bed = Critical();
        After(bed, seconds: 300);
        bed.Acknowledge();

        bed.ChangeTeam("second");

        Assert.Matches("^second: CRITICAL .*Handed to you[^\n]*$", bed.ReadAddressed());
    }

    [Fact]
    public void A_failed_escalation_goes_on_down_the_order()
    {
        var bed = Critical();
        bed.ChangeTeam("first", "second", "third");
        bed.DeadPhones.Add("second");

        Assert.Matches("^third: CRITICAL .*Passed on[^\n]*$", After(bed, seconds: 300));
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

    [Theory]
    [InlineData(40, false, true)]
    [InlineData(50, false, false)]
    [InlineData(64, true, true)]
    public void Under_a_quiet_plan_a_further_problem_is_texted_at_once_only_if_it_is_critical_or_follows_an_answer(double glucose, bool isAnswered, bool isTexted)
    {
        var bed = new Bedside(FixedPlans.With(FixedPlans.General, "alerts", """{ "textFrom": "urgent" }"""));
        bed.Send("sbp", 250, Source.ByHand);
        if (isAnswered)
        {
            bed.Acknowledge();
        }

        bed.Read();
        bed.Send("glucose", glucose, Source.ByHand);

        Assert.Equal(isTexted, bed.Read().Contains("Glucose", StringComparison.Ordinal));
    }

    // A patient with no device, so that no silence joins in.
    private static Bedside Typing() =>
        new(new Care("p", PlanReader.Parse(FixedPlans.General), ["first", "second"], TimeZoneInfo.Utc), hasDevice: false);

    private static Bedside Critical()
    {
        var bed = Typing();
        bed.Send("sbp", 250, Source.ByHand);
        Assert.StartsWith("first: CRITICAL", bed.ReadAddressed());
        return bed;
    }

    private static string After(Bedside bed, int seconds)
    {
        bed.Wait(seconds);
        return bed.ReadAddressed();
    }
}
