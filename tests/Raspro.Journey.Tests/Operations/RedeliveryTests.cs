using System.Net;
using Raspro.Journey.Tests.Providers;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Operations;

public sealed class RedeliveryTests
{
    [Fact]
    public async Task A_quarantined_message_is_stored_once_its_cause_is_mended_and_kept_until_then()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.DeliverAsync(clinic.Message("p", clinic.Now.AddMinutes(-1), 15, Enumerable.Repeat("\"spo2\":70", 4)), clinic.Message("p", "not JSON"));
        clinic.Clock.Advance(TimeSpan.FromHours(1));
        await clinic.AdmitAsync();
        var listed = (await clinic.RasproAsync("quarantine", "list", "--device", "p")).JsonLines()
            .ToDictionary(line => (string)line["cause"]!, line => (string)line["id"]!);

        var resent = await clinic.RasproAsync("quarantine", "resend");
        await clinic.DrainAsync();
        await clinic.WearAsync(3, Clinic.Well);

        Assert.Equal(1, resent.ExitCode);
        Assert.Equal(
            new Dictionary<string, bool> { [listed["unpaired"]] = true, [listed["malformed"]] = false },
            resent.JsonLines().ToDictionary(line => (string)line["id"]!, line => (bool)line["stored"]!));
        Assert.Equal(listed["malformed"], (string?)Assert.Single(await clinic.Api.ListAsync("/api/v1/quarantine"))["id"]);
        Assert.Equal(4, (await clinic.Api.ListAsync("p", "readings")).Count(reading => (int)reading["value"]! == 70));
        Assert.Empty(clinic.Phones.Take());
        Assert.Null(await clinic.Get<Redelivery>().ResendQuarantinedAsync(listed["unpaired"], default));
    }

    [Fact]
    public async Task Poisoned_messages_go_back_to_their_stage_even_when_they_are_not_base64()
    {
        await using var clinic = await Clinic.OpenAsync();
        var poison = clinic.Get<StorageAccount>().Queue("sms-events-poison");
        await poison.CreateAsync();
        await poison.SendMessageAsync(AcsStub.Reply(Clinic.First, "LIST"));
        await clinic.Get<QueueWatch>().Raw("sms-events-poison").SendMessageAsync(AcsStub.Reply(Clinic.Second, "LIST"));

        var listed = Assert.Single(await clinic.Api.ListAsync("/api/v1/poison"));
        Assert.Equal((QueueNames.SmsEvents, 2, 2), ((string?)listed["queue"], (int)listed["count"]!, listed["oldest"]!.AsArray().Count));
        Assert.Equal(2, (int)Assert.Single((await clinic.RasproAsync("poison", "resend")).JsonLines())["resent"]!);
        await clinic.DrainAsync();

        Assert.Equal([Clinic.First, Clinic.Second], clinic.Phones.Take().Select(sms => sms.To).Order());
        Assert.Empty(await clinic.Api.ListAsync("/api/v1/poison"));
    }

    [Fact]
    public async Task A_physician_may_use_none_of_the_operators_routes()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.Get<ApiTokens>().AddAsync("of-a-physician", "test", "first", default);
        using var api = new ApiClient(clinic.Api.Http.BaseAddress!.ToString(), "of-a-physician");
        foreach (var route in (string[])["GET checks", "GET poison", "POST test-text", "POST poison/notify/resend", "POST quarantine/1/resend",
            "POST devices/p/rotate-key", "POST devices/p/disable", "DELETE devices/p"])
        {
            using var response = await api.TryAsync(new HttpMethod(route.Split(' ')[0]), $"/api/v1/{route.Split(' ')[1]}", "{}");
            Assert.Equal((route, HttpStatusCode.Forbidden), (route, response.StatusCode));
        }
    }
}
