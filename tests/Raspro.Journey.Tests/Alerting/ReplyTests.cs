using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Testing;
using static Raspro.Journey.Tests.Support.Clinic;

namespace Raspro.Journey.Tests.Alerting;

public sealed class ReplyTests
{
    [Theory]
    [InlineData("ACK 482", "Ack 482 ")]
    [InlineData("  ack482.", "Ack 482 ")]
    [InlineData("Ack #482, thanks!", "Ack 482 ")]
    [InlineData("482 ack", "Ack 482 ")]
    [InlineData("ok 482", "Ack 482 ")]
    [InlineData("ＡＣＫ ४८२", "Ack 482 ")]
    [InlineData("Acknowlege 482 and 9135\nSent from my phone", "Ack 482,9135 ")]
    [InlineData("ack 482 will call in 10 or 120 min", "Ack 482 ")]
    [InlineData("Snooze 482 30", "Snooze 482 30")]
    [InlineData("snoze 482 for 1.5h", "Snooze 482 90")]
    [InlineData("snooze 120 min 482", "Snooze 482 120")]
    [InlineData("snooze 482", "Snooze 482 ")]
    [InlineData("more", "More  ")]
    [InlineData("List please", "List  ")]
    [InlineData("opt out", "Stop  ")]
    [InlineData("cannot ack 482", "Unknown  ")]
    [InlineData("stop 482", "Unknown  ")]
    [InlineData("ask 482", "Unknown  ")]
    [InlineData("482", "Unknown  ")]
    [InlineData("URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482", "Unknown  ")]
    [InlineData("", "Unknown  ")]
    public void Replies_are_taken_as_people_type_them(string text, string meaning)
    {
        var reply = Reply.Parse(text);

        Assert.Equal(meaning, $"{reply.Verb} {string.Join(',', reply.Codes)} {reply.Minutes}");
    }

    [Fact]
    public void Any_text_is_read_without_a_crash_and_gives_only_codes_that_fit_a_key()
    {
        string[] pieces =
            ["ack", "SNOOZE", "more", "close", " ", "\n", "482", "1.5", "h", "99999999999999999999", "#", "٣", "²", "\ud83d", "\uffff", "'", "ok"];
        var random = new Random(1);
        for (var i = 0; i < 20_000; i++)
        {
            var text = string.Concat(
                Enumerable.Range(0, random.Next(8)).Select(_ => random.Next(6) == 0 ? $"{(char)random.Next(0x10000)}" : pieces[random.Next(pieces.Length)]));
            Assert.All(Reply.Parse(text).Codes, code => Assert.Matches(@"^[0-9]{3,9}\z", code));
        }
    }

    [Fact]
    public async Task Each_MORE_gives_the_next_step_of_detail()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync();
        await clinic.WearAsync(30, Well);
        await clinic.WearAsync(5, """ "hr":118,"spo2":88 """);
        var code = ApiClient.CodeIn(clinic.Phones.TakeOne(First));

        Assert.Equal($"p 08:30 1/4 motifs: CAM SpO2 A--, HR A+; AMI 4.5; CNM SpO2 A, HR A. MORE {code}", await clinic.ReplyAsync(First, $"more {code}"));
        Assert.Equal($"p 08:30 2/4 frequencies: SpO2 A--:19 A:1; HR A+:19 A:1. MORE {code}", await clinic.ReplyAsync(First, $"MORE {code}"));
        Assert.Equal($"p 08:30 3/4 values: SpO2 88 (88-97); HR 118 (72-118). MORE {code}", await clinic.ReplyAsync(First, "more"));
        Assert.Matches(
            @"^p 08:30 4/4 models: anomaly \d+\.\dx threshold \(\w+, population model\); NEWS2 5 partial\.$", await clinic.ReplyAsync(First, $"more {code}"));
        Assert.Contains("1/4", await clinic.ReplyAsync(Second, $"more {code}"));
    }

    [Fact]
    public async Task LIST_shows_a_physicians_own_patients_and_only_the_care_team_is_obeyed()
    {
        await using var clinic = await OpenAsync();
        await Task.WhenAll(((string[])["well", "mild", "ill"]).Select(id => clinic.Api.AddPatientAsync(id, ["first"])));
        await clinic.Api.AddPatientAsync("other", ["second"]);
        await clinic.WearAsync(5, "\"hr\":115", "mild");
        var mild = ApiClient.CodeIn(clinic.Phones.TakeOne(First));
        await clinic.WearAsync(5, "\"hr\":135", "ill");
        var ill = ApiClient.CodeIn(clinic.Phones.TakeOne(First));

        Assert.StartsWith($"You have no alert {ill}", await clinic.ReplyAsync(Second, $"ack {ill}"));
        Assert.StartsWith($"You have no alert {ill}", await clinic.ReplyAsync(Second, $"more {ill}"));
        await clinic.ReceiveAsync(new InboundSms("m", "+12025550177", $"ack {ill}"));
        Assert.StartsWith("Add the alert's number", await clinic.ReplyAsync(First, "ack"));
        Assert.StartsWith("Not snoozed", await clinic.ReplyAsync(First, $"snooze {ill} 3 days"));
        Assert.StartsWith("Raspro: reply ACK", await clinic.ReplyAsync(First, "who is this?"));
        await clinic.ReplyAsync(First, $"ack {mild}");

        Assert.Equal($"By urgency, with AMI:\nill 4.0 URGENT #{ill}\nmild 0.5 WARNING #{mild} acked\nwell 0.0", await clinic.ReplyAsync(First, "list"));
    }

    [Fact]
    public async Task A_closed_alerts_code_says_who_closed_it_and_leaves_the_newer_one_alone()
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync();
        await clinic.WearAsync(5, "\"hr\":135");
        var old = ApiClient.CodeIn(clinic.Phones.TakeOne(First));
        Assert.StartsWith("Closed", await clinic.ReplyAsync(Second, $"close {old}"));
        await clinic.WearAsync(5, "\"hr\":135");
        var newer = ApiClient.CodeIn(clinic.Phones.TakeOne(First));

        Assert.Equal(
            $"Alert {old} was closed at 08:05 by second. Patient p. A newer alert is open: MORE {newer}", await clinic.ReplyAsync(First, $"ack {old}"));
        Assert.Equal(["cleared", "open"], (await clinic.Api.ListAsync("p", "alerts")).Select(alert => (string?)alert["state"]));
    }

    [Fact]
    public async Task START_undoes_STOP_and_an_automatic_responder_is_soon_ignored()
    {
        await using var clinic = await OpenAsync();
        await clinic.ReceiveAsync(new InboundSms("stop", First, "STOP"));
        await clinic.ReceiveAsync(new InboundSms("list", First, "LIST"));
        Assert.Empty(clinic.Phones.Attempts);

        Assert.Contains("texts to this number are on", await clinic.ReplyAsync(First, "start"));
        for (var i = 0; i < 8; i++)
        {
            await clinic.ReceiveAsync(new InboundSms($"auto{i}", First, "I am driving."));
        }

        Assert.Equal(5, clinic.Phones.Take().Count);
    }
}
