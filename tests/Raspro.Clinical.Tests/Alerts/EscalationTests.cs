using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;
using Raspro.Testing;
using static Raspro.Clinical.Tests.Alerts.TypedAlert;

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
}
