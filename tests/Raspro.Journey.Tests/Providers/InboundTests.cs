using System.Text;
using Raspro.Clinical;
using Raspro.Pipeline.Messaging.Sms;

namespace Raspro.Journey.Tests.Providers;

public sealed class InboundTests
{
    private const string Phone = "+15555550100";

    private static readonly StubText Sent =
        new("m1", SmsStub.Sender, Phone, "text", "t1", new Dictionary<string, string> { ["StatusCallback"] = "https://ward.example/sms/twilio?tag=t1" });

    [Fact]
    public void An_Acs_event_reads_the_same_alone_in_an_array_and_in_base64()
    {
        var json = AcsStub.Reply(Phone, "ack 482");
        foreach (var form in new[] { json, $"[{json}]", Convert.ToBase64String(Encoding.UTF8.GetBytes(json)), json.Replace("\"From\"", "\"from\"") })
        {
            var reply = Assert.IsType<InboundSms>(Assert.Single(AcsEvents.Parse(form).Events));
            Assert.Equal((Phone, "ack 482"), (reply.From, reply.Text));
        }
    }

    [Fact]
    public void Strange_Acs_events_do_not_hide_their_neighbours()
    {
        var batch = AcsEvents.Parse($$"""
            [null, 7, {"eventType":"Microsoft.Communication.CallStarted"}, {"eventType":"Microsoft.Communication.SMSReceived","data":[]},
             {{AcsStub.Report(Sent, true)}}, {{AcsStub.Report(Sent, false, "+1 (555) 555-0100 has opted out")}}, {{AcsStub.Report(Sent, false, "Unreachable")}}]
            """);
        Assert.Equal<SmsEvent>(
            [
                new DeliveryReport("m1", Phone, "t1", true, null, false),
                new DeliveryReport("m1", Phone, "t1", false, "[number] has opted out", true),
                new DeliveryReport("m1", Phone, "t1", false, "Unreachable", false),
            ],
            batch.Events);
    }

    [Fact]
    public void A_subscription_check_gives_its_code() =>
        Assert.Equal(
            "c0de", AcsEvents.Parse("""[{"eventType":"Microsoft.EventGrid.SubscriptionValidationEvent","data":{"validationCode":"c0de"}}]""").ValidationCode);

    [Theory]
    [InlineData("")]
    [InlineData("abcd")]
    [InlineData("[{")]
    public void A_body_that_is_not_JSON_is_bad_input(string body) => Assert.Throws<BadInputException>(() => AcsEvents.Parse(body));

    [Theory]
    [InlineData("secret", "secret", true)]
    [InlineData("secret", "Secret", false)]
    [InlineData("secret", null, false)]
    [InlineData("", "", false)]
    [InlineData(null, null, false)]
    public void The_webhook_secret_must_be_set_and_match(string? secret, string? presented, bool authentic) =>
        Assert.Equal(authentic, AcsEvents.IsAuthentic(secret, presented));

    [Fact]
    public void A_Twilio_signature_covers_the_address_and_the_form()
    {
        var call = TwilioStub.Report(Sent, "delivered");
        var url = TwilioWebhook.Address(new Uri("https://ward.example"), "?tag=t1");
        Assert.True(TwilioWebhook.IsAuthentic(TwilioStub.AuthToken, url, call.Form, call.Signature));
        Assert.False(TwilioWebhook.IsAuthentic(TwilioStub.AuthToken, url + "2", call.Form, call.Signature));
        Assert.False(TwilioWebhook.IsAuthentic(TwilioStub.AuthToken, url, TwilioStub.Report(Sent, "failed").Form, call.Signature));
        Assert.False(TwilioWebhook.IsAuthentic("another token", url, call.Form, call.Signature));
        Assert.False(TwilioWebhook.IsAuthentic(TwilioStub.AuthToken, url, call.Form, null));
        Assert.False(TwilioWebhook.IsAuthentic(null, url, call.Form, call.Signature));
    }

    [Fact]
    public void Twilio_forms_become_replies_and_final_reports()
    {
        static SmsEvent? Report(string status, int? code = null) => TwilioWebhook.Parse(TwilioStub.Report(Sent, status, code).Form, "t1");

        var reply = TwilioStub.Reply(new Uri("https://ward.example"), Phone, "LIST").Form;
        Assert.Equal(new InboundSms(reply["MessageSid"], Phone, "LIST"), TwilioWebhook.Parse(reply, null));
        Assert.Equal(new DeliveryReport("m1", Phone, "t1", true, null, false), Report("delivered"));
        Assert.Equal(new DeliveryReport("m1", Phone, "t1", false, "undelivered, Twilio error 30003", false), Report("undelivered", 30003));
        Assert.Equal(new DeliveryReport("m1", Phone, "t1", false, "failed, Twilio error 21610", true), Report("failed", 21610));
        Assert.Null(Report("sent"));
        Assert.Null(TwilioWebhook.Parse(new Dictionary<string, string>(), null));
    }

    [Theory]
    [InlineData("+15555550100", "+15555550100")]
    [InlineData(" +1 (555) 555-0100 ", "+15555550100")]
    [InlineData("+44 (0)7700 900123", "+447700900123")]
    [InlineData("0044 7700 900123", "+447700900123")]
    [InlineData("07700 900123", "")]
    [InlineData("+1 555 0100", "")]
    [InlineData("+1555555010O", "")]
    [InlineData("+15555550100#12", "")]
    [InlineData("+999123456789", "")]
    [InlineData(null, "")]
    public void A_number_needs_its_country_code_and_a_possible_length(string? text, string expected)
    {
        Assert.Equal(expected != "", Pipeline.Messaging.Sms.PhoneNumbers.TryNormalize(text, out var e164));
        Assert.Equal(expected, e164);
    }
}
