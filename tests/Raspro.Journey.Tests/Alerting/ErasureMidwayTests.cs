using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Storage;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>From the moment that an erasure begins, no text about the patient is sent or stored.</summary>
public sealed class ErasureMidwayTests
{
    [Theory]
    [InlineData("QUERY phones")]
    [InlineData("QUERY codes")]
    public async Task An_open_alert_does_not_escalate_during_an_erasure(string midway)
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        await home.TypeAsync("spo2=70");
        home.Clinic.Phones.Take();
        hook.Before(midway, () => home.Clinic.WaitAsync(5, 5));

        await EraseAsync(home, hook);

        Assert.Empty(home.Clinic.Phones.Take());
        Assert.Empty(await home.Clinic.Get<Tables>().Texts.QueryAsync(null, default).ToListAsync());
    }

    [Fact]
    public async Task A_text_that_the_provider_had_put_off_is_not_sent_during_an_erasure()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        home.Clinic.Phones.Answer = _ => new SmsOutcome(SmsStatus.Throttled);
        await home.TypeAsync("spo2=70");
        home.Clinic.Phones.Answer = _ => null;
        hook.Before("QUERY phones", () => home.Clinic.WaitAsync(1));

        await EraseAsync(home, hook);

        Assert.Empty(home.Clinic.Phones.Take());
    }

    [Fact]
    public async Task A_reply_during_an_erasure_gets_nothing_of_the_patient()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        await home.TypeAsync("spo2=70");
        var reply = new InboundSms("reply", Clinic.First, $"ACK {home.ReadCode()}");
        hook.Before("QUERY codes", () => home.Clinic.ReceiveAsync(reply));

        await EraseAsync(home, hook);

        TextAssert.Only("^You have no alert", home.Read());
    }

    private static async Task EraseAsync(Home home, StorageHook hook)
    {
        await home.Clinic.Api.CallAsync(HttpMethod.Delete, "/api/v1/patients/p");
        await home.Clinic.DrainAsync();
        Assert.True(hook.HasRun);
    }
}
