using Raspro.Journey.Tests.Portal;
using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>An answer covers what its sender had been told: no more, and no less.</summary>
public sealed class AnswerCoverTests
{
    [Theory]
    [InlineData("ACK")]
    [InlineData("SNOOZE")]
    public async Task A_second_vital_that_turns_critical_after_an_answer_is_texted(string verb)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(5, "hr=150 spo2=92");
        await home.ReplyAsync($"{verb} {home.ReadCode()}");

        await home.StreamAsync(1, "hr=150 spo2=60");

        TextAssert.Only("^CRITICAL .*SpO2 60", home.Read());
    }

    [Theory]
    [InlineData(89, 80)]
    [InlineData(79, 55)]
    public async Task A_further_fall_after_an_acknowledgement_is_texted(int answered, int then)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(5, $"spo2={answered}");
        TextAssert.Only("You will hear if it worsens", await home.ReplyAsync($"ACK {home.ReadCode()}"));

        await home.StreamAsync(1, $"spo2={then}");

        TextAssert.Only($"SpO2 {then} .*Worse", home.Read());
    }

    [Theory]
    [InlineData("SNOOZE {code} 8h")]
    [InlineData("ACK {code}")]
    [InlineData("CLOSE {code}")]
    public async Task An_answer_to_a_warning_does_not_cover_a_rise_that_was_yet_to_be_texted(string reply)
    {
        await using var home = await Home.OpenAsync();
        await home.StreamAsync(5, "spo2=92");
        var code = home.ReadCode();
        await home.Clinic.WaitAsync(10, 5);
        await home.Clinic.DeliverAsync(home.Clinic.Message("p", home.Now.AddMinutes(-9), 15, Enumerable.Repeat("\"spo2\":70", 8)));
        Assert.Empty(home.Read());

        var answers = await home.ReplyAsync(reply.Replace("{code}", code, StringComparison.Ordinal));
        await home.Clinic.WaitAsync(2);

        TextAssert.Any("^CRITICAL .*SpO2 70", [.. answers, .. home.Read()]);
        Assert.Equal(["vitals critical open"], await home.AlertsAsync());
    }

    [Theory]
    [InlineData("acknowledge")]
    [InlineData("snooze")]
    [InlineData("close")]
    public async Task An_answer_from_a_stale_page_covers_only_what_the_page_showed(string answer)
    {
        await using var home = await Home.OpenAsync();
        using var physician = await home.Clinic.SignInAsync(Clinic.First);
        await home.TypeAsync("spo2=92");
        var shown = (await physician.GetAsync("/patients/p")).Values("shown")[0];
        var id = Assert.Single(await home.Clinic.Api.ListAsync("p", "alerts"))["id"];
        await home.Clinic.WaitAsync(1);
        await home.TypeAsync("spo2=70");

        await physician.PostAsync($"/patients/p/alerts/{id}/{answer}", ("shown", shown), ("minutes", "480"));
        await home.Clinic.WaitAsync(6);

        Assert.Equal(["vitals critical open"], await home.AlertsAsync());
        TextAssert.Any("^CRITICAL .*SpO2 70", home.Read(Clinic.Second));
    }

    [Theory]
    [InlineData("CLOSE", "sbp=235", 0, FixedPlans.Hypertension)]
    [InlineData("SNOOZE", "sbp=235", 0, FixedPlans.Hypertension)]
    [InlineData("CLOSE", "sbp=235 dbp=125 hr=115", 0, FixedPlans.Hypertension)]
    [InlineData("SNOOZE", "sbp=235 dbp=125 hr=115", 0, FixedPlans.Hypertension)]
    [InlineData("CLOSE", "sbp=235", 2, FixedPlans.General)]
    [InlineData("SNOOZE", "spo2=65 hr=135", 0.5, FixedPlans.General)]
    public async Task An_answered_reading_does_not_alert_again_when_its_window_ends(string verb, string values, double minutes, string plan)
    {
        await using var home = await Home.OpenAsync(plan);
        await home.SendAsync(values);
        await home.Clinic.WaitAsync(minutes);
        await home.ReplyAsync($"{verb} {home.ReadCode()}");

        await home.Clinic.WaitAsync(16, 4);

        Assert.Empty(home.Read());
        Assert.Single(await home.AlertsAsync());
    }

    [Fact]
    public async Task An_acknowledged_cuff_reading_brings_one_request_to_measure_again_and_then_one_text_a_day()
    {
        await using var home = await Home.OpenAsync(FixedPlans.With(FixedPlans.Hypertension, "monitoring", """{"expectedMinutes":4320}"""));
        await home.SendAsync("sbp=235 dbp=125");
        await home.ReplyAsync($"ACK {home.ReadCode()}");
        home.Read(Clinic.PatientPhone);

        await home.Clinic.WaitAsync(4 * 60, 30);

        TextAssert.Only("measure again", home.Read(Clinic.PatientPhone));
        Assert.Empty(home.Read());

        await home.Clinic.WaitAsync(24 * 60, 4 * 60);

        TextAssert.Only("ROUND.* SBP 235 .*not measured again", home.Read());
        Assert.Empty(home.Read(Clinic.PatientPhone));
    }

    [Theory]
    [InlineData("ACK", "taken")]
    [InlineData("CLOSE", "closed")]
    public async Task Those_who_were_told_to_act_hear_that_a_colleague_has_answered(string verb, string did)
    {
        await using var home = await Home.OpenAsync();
        await home.TypeAsync("spo2=70");
        var code = home.ReadCode();
        await home.Clinic.WaitAsync(5, 5);

        await home.ReplyAsync($"{verb} {code}", Clinic.Second);

        TextAssert.Only($"alert {code} was {did} by second", home.Read());
        Assert.Empty(home.Read(Clinic.Fallback));
    }

    [Fact]
    public async Task Two_physicians_on_one_phone_hear_once_that_a_colleague_has_answered()
    {
        await using var home = await Home.OpenAsync();
        await home.Clinic.Api.AddPhysicianAsync("second", Clinic.First);
        await home.TypeAsync("spo2=70");
        await home.Clinic.WaitAsync(10, 5);
        var code = home.ReadCode();

        await home.ReplyAsync($"ACK {code}", Clinic.Fallback);
        await home.ReplyAsync($"CLOSE {code}", Clinic.Fallback);

        TextAssert.Only("taken by fallback", home.Read());
    }
}
