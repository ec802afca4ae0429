using System.Security.Cryptography.X509Certificates;
using Azure.Core;
using Azure.Core.Pipeline;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Time.Testing;
using Raspro.LocalHost.Broker;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Providers;

public sealed class SendingTests
{
    private static readonly Uri PublicUrl = new("https://ward.example/");
    private static readonly DateTimeOffset Now = new(2027, 1, 15, 8, 0, 0, TimeSpan.Zero);

    private readonly FakeTimeProvider time = new(Now);
    private readonly OutgoingSms sms =
        new("+447700900123", "URGENT p-104: HR 118 A+ & SpO2 88% é", Guid.NewGuid(), Now.ToOffset(TimeSpan.FromHours(2)), "p-104.a7_1~2");

    [Theory]
    [InlineData("acs")]
    [InlineData("twilio")]
    public async Task A_text_arrives_unchanged_with_its_tag(string provider)
    {
        await using var stub = await StartAsync(provider);
        var outcome = await Create(stub.Settings).SendAsync(sms, default);
        var sent = Assert.Single(stub.Requests);
        Assert.Equal(new SmsOutcome(SmsStatus.Accepted, sent.MessageId), outcome);
        Assert.Equal((SmsStub.Sender, sms.To, sms.Text, sms.Tag), (sent.From, sent.To, sent.Text, sent.Tag));
    }

    [Theory]
    [InlineData("acs")]
    [InlineData("twilio")]
    public async Task Each_failure_has_its_status_and_is_tried_once(string provider)
    {
        await using var stub = await StartAsync(provider);
        var sender = Create(stub.Settings);
        List<(StubFault, SmsStatus)> cases =
        [
            (StubFault.Refuse, SmsStatus.Refused), (StubFault.OptOut, SmsStatus.OptedOut), (StubFault.Throttle, SmsStatus.Throttled),
            (StubFault.ServerError, SmsStatus.Unknown), (StubFault.BadGateway, SmsStatus.Unknown), (StubFault.Garble, SmsStatus.Unknown),
            (StubFault.DropConnection, SmsStatus.Unknown),
        ];
        if (stub is AcsStub)
        {
            cases.AddRange(
                (StubFault.ThrottleRecipient, SmsStatus.Throttled),
                (StubFault.FailRecipient, SmsStatus.Unknown),
                (StubFault.RejectRequestId, SmsStatus.Unknown));
        }

        foreach (var (fault, status) in cases)
        {
            stub.FailNext(fault);
            var outcome = await sender.SendAsync(sms, default);
            Assert.Equal((fault, status), (fault, outcome.Status));
            Assert.Equal(fault == StubFault.Throttle ? SmsStub.RetryAfterSeconds : null, outcome.RetryAfter?.TotalSeconds);
            Assert.NotNull(outcome.Reason);
            Assert.DoesNotContain("900123", outcome.Reason);
        }

        Assert.Equal(cases.Count, stub.Requests.Count);
    }

    [Theory]
    [InlineData("acs")]
    [InlineData("twilio")]
    public async Task Silence_for_ten_seconds_is_an_unknown_outcome(string provider)
    {
        await using var stub = await StartAsync(provider);
        stub.FailNext(StubFault.Hang);
        var sending = Create(stub.Settings).SendAsync(sms, default);
        await stub.NextAsync();
        time.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(new SmsOutcome(SmsStatus.Unknown, Reason: "No answer in 10 s"), await sending);
    }

    [Theory]
    [InlineData("acs", "Acs:AccessKey")]
    [InlineData("twilio", "Twilio:AuthToken")]
    public async Task A_wrong_key_is_refused(string provider, string setting)
    {
        await using var stub = await StartAsync(provider);
        var outcome = await Create(new(stub.Settings) { ["Raspro:Sms:" + setting] = "d3Jvbmc=" }).SendAsync(sms, default);
        Assert.Equal(SmsStatus.Refused, outcome.Status);
        Assert.StartsWith("HTTP 401", outcome.Reason);
    }

    [Fact]
    public async Task Acs_recognises_a_repeat_after_a_lost_answer()
    {
        await using var stub = await AcsStub.StartAsync();
        stub.FailNext(StubFault.DropConnection);
        await Create(stub.Settings).SendAsync(sms, default);
        time.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal(stub.Requests[0].MessageId, (await Create(stub.Settings).SendAsync(sms, default)).MessageId);
        Assert.All(stub.Requests, sent => Assert.Equal("Fri, 15 Jan 2027 08:00:00 GMT", sent.Fields["repeatabilityFirstSent"]));
    }

    [Fact]
    public void Acs_signing_matches_a_signature_computed_elsewhere()
    {
        using var message = new HttpMessage(HttpClientTransport.Shared.CreateRequest(), new ResponseClassifier());
        message.Request.Method = RequestMethod.Post;
        message.Request.Uri.Reset(new Uri("https://r.communication.azure.com/sms?api-version=2021-03-07"));
        message.Request.Content = RequestContent.Create("{}");
        new AcsKeySigning(Convert.FromBase64String(AcsStub.Key), time).OnSendingRequest(message);
        Assert.True(message.Request.Headers.TryGetValue("Authorization", out var header));
        Assert.EndsWith("&Signature=5aHyxBWwkPAHd4RvcBsVCySLv8XL5m/RlzYcYTR0nDg=", header);
    }

    [Fact]
    public async Task Acs_signs_in_with_Entra()
    {
        using var folder = new ScratchFolder();
        var (caFile, certificate) = HubCertificates.Issue(folder.Path, null);
        await using var stub = await AcsStub.StartAsync(certificate);
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPemFile(caFile);
        using var http = new HttpClient(new SocketsHttpHandler { SslOptions = { CertificateChainPolicy = trust } });
        var credential = DelegatedTokenCredential.Create((request, _) =>
            new AccessToken(request.Scopes is ["https://communication.azure.com//.default"] ? AcsStub.EntraToken : "wrong scope", DateTimeOffset.MaxValue));
        Assert.Equal(SmsStatus.Accepted, (await new AcsSmsProvider(stub.Url, credential, SmsStub.Sender, time, http).SendAsync(sms, default)).Status);
    }

    [Fact]
    public async Task Twilio_can_send_through_a_Messaging_Service()
    {
        await using var stub = await TwilioStub.StartAsync();
        var service = "MG" + new string('1', 32);
        await Create(new(stub.Settings) { ["Raspro:Sms:From"] = service }).SendAsync(sms, default);
        Assert.Equal(service, stub.Requests[0].Fields["MessagingServiceSid"]);
        Assert.DoesNotContain("From", stub.Requests[0].Fields.Keys);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("Provider=Vonage", "Provider")]
    [InlineData("Provider=ACS", "From Acs:Endpoint")]
    [InlineData("Provider=acs From=Raspro Acs:Endpoint=https://r.communication.azure.com", "")]
    [InlineData(
        "Provider=acs From=5555550100 Acs:Endpoint=http://r.example Acs:AccessKey=? WebhookSecret=abc", "From WebhookSecret Acs:Endpoint Acs:AccessKey")]
    [InlineData("Provider=twilio From=12345 Twilio:AccountSid=SK1 Twilio:BaseUrl=here", "Twilio:AccountSid Twilio:AuthToken Twilio:BaseUrl")]
    public void Validation_names_every_setting_at_fault(string settings, string atFault)
    {
        var options = Bind(
            settings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(setting => setting.Split('='))
                .ToDictionary(pair => "Raspro:Sms:" + pair[0], string? (pair) => pair[1]));
        Assert.Equal(atFault, string.Join(' ', options.Validate().Select(problem => problem.Split(' ')[0]["Raspro:Sms:".Length..])));
    }

    private static async Task<SmsStub> StartAsync(string provider) => provider == "acs" ? await AcsStub.StartAsync() : await TwilioStub.StartAsync();

    private static SmsOptions Bind(Dictionary<string, string?> settings) =>
        new ConfigurationBuilder().AddInMemoryCollection(settings).Build().GetSection(SmsOptions.Section).Get<SmsOptions>() ?? new();

    private ISmsProvider Create(Dictionary<string, string?> settings) =>
        SmsProviders.Create(Bind(settings), PublicUrl, () => throw new InvalidOperationException("A key is configured, so no credential is needed."), time);
}
