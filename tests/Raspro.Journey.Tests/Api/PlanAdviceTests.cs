using System.Net;
using Raspro.Journey.Tests.Models;
using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Api;

public sealed class PlanAdviceTests
{
    private const string Plan = "/api/v1/patients/p/plan";

    [Fact]
    public async Task A_suggestion_from_history_is_previewed_and_changes_nothing_until_it_is_saved()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await PersonalModelTests.LiveAsync(clinic, windows: 10, spo2: 93);
        Assert.Equal(
            "Not enough data yet: it takes 48 windows, and there are 10.",
            (string?)(await clinic.Api.CallAsync(HttpMethod.Get, $"{Plan}/suggestion"))!["basis"]);
        await PersonalModelTests.LiveAsync(clinic, windows: 60, spo2: 93);

        var suggestion = (await clinic.Api.CallAsync(HttpMethod.Get, $"{Plan}/suggestion"))!;
        var preview = (await clinic.Api.CallAsync(HttpMethod.Post, $"{Plan}/preview", suggestion.ToJsonString()))!;

        Assert.Equal("""{"below":[92,90,85],"critical":{"below":80,"forSeconds":30}}""", suggestion["plan"]!["sensors"]!["spo2"]!.ToJsonString());
        Assert.Equal(
            (await clinic.Api.ListAsync("p", "alerts")).Select(alert => (string?)alert["openedAt"]),
            preview["present"]!.AsArray().Select(alert => (string?)alert!["openedAt"]));
        Assert.NotEmpty(preview["present"]!.AsArray());
        Assert.Empty(preview["draft"]!.AsArray());
        Assert.Single(await clinic.Api.ListAsync("p", "plans"));

        await clinic.Api.CallAsync(HttpMethod.Put, Plan, suggestion.ToJsonString());
        Assert.Equal(HttpStatusCode.Conflict, (await clinic.Api.TryAsync(HttpMethod.Put, Plan, """{"plan":"copd","basedOnVersion":1}""")).StatusCode);
        await PersonalModelTests.LiveAsync(clinic, windows: 1, spo2: 93);
        Assert.Equal([1, 2], (await clinic.Api.ListAsync("p", "windows")).TakeLast(2).Select(window => (int)window["planVersion"]!));
    }

    [Fact]
    public async Task A_suggestion_from_the_population_needs_ten_other_patients()
    {
        await using var clinic = await Clinic.OpenAsync();
        var others = Enumerable.Range(0, 10).Select(i => $"o{i}").ToArray();
        await Task.WhenAll(others.Append("p").Select(id => clinic.AdmitAsync(id)));

        await clinic.WearAsync(5, Clinic.Well, others[..9]);
        Assert.Null((await clinic.Api.CallAsync(HttpMethod.Get, $"{Plan}/suggestion?basis=population"))!["plan"]);
        await clinic.WearAsync(5, Clinic.Well, others);

        var changes = (await clinic.Api.CallAsync(HttpMethod.Get, $"{Plan}/suggestion?basis=population"))!["changes"]!.AsArray();
        Assert.Contains(changes, change => (string?)change!["field"] == "sensors.hr.above[0]" && (double)change["to"]! == 100);
    }
}
