using System.Text.RegularExpressions;
using Raspro.Clinical.Plans;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Devices;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Portal;

public sealed class StaffFormTests
{
    [Fact]
    public async Task A_noisy_day_of_eight_sensors_makes_a_light_page_and_each_button_of_the_plan_editor_changes_only_the_draft()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        await clinic.AdmitAsync(plan: """{"windowMinutes":15}""");
        var noise = new Random(1);
        var rows = Enumerable.Range(0, 1440).Select(_ => FormattableString.Invariant(
            $"\"hr\":{noise.Next(60, 125)},\"spo2\":{noise.Next(90, 100)},\"sbp\":{noise.Next(95, 170)},\"dbp\":{noise.Next(60, 105)},\"map\":{noise.Next(60, 110)},\"rr\":{noise.Next(10, 27)},\"temp\":{noise.Next(360, 385) / 10.0},\"glucose\":{noise.Next(60, 270)}"));
        await clinic.DeliverAsync(clinic.Message("p", clinic.Now.AddDays(-1), 60, rows));
        using var physician = await clinic.SignInAsync(Clinic.First);
        var assets = (await physician.GetAsync("/assets/portal.css")).Body.Length + (await physician.GetAsync("/assets/portal.js")).Body.Length;
        Assert.InRange((await physician.GetAsync("/patients/p?range=1d")).Body.Length + assets, 40_000, 100_000);

        var page = await physician.GetAsync("/patients/p/plan");
        async Task<CarePlan> PressAsync(string button, params (string, string)[] fields)
        {
            page = await physician.PostAsync("/patients/p/plan", [("do", button), ("draft", page.Values("draft")[0]), ("basedOn", "1"), .. fields]);
            return PlanReader.Parse(page.Values("draft")[0]);
        }

        Assert.NotEqual(Presets.General.Sensors["hr"].Above[0], (await PressAsync("suggest history")).Sensors["hr"].Above[0]);
        await PressAsync("suggest population");
        Assert.Contains("Not enough data yet", page.Text);
        Assert.Equal(["glucose"], (await PressAsync("preset", ("preset", "diabetes"))).Sensors.Keys);
        Assert.Equal(Presets.General.Sensors["hr"].Above, (await PressAsync("add", ("sensor", "hr"))).Sensors["hr"].Above);
        Assert.Equal(["hr"], (await PressAsync("drop glucose")).Sensors.Keys);
        Assert.Equal((1, 400), ((await PressAsync("drop hr")).Sensors.Count, page.Status));
        Assert.Equal((1, 400), ((await PressAsync("json", ("json", "{"))).Sensors.Count, page.Status));
        Assert.Equal(7, (await PressAsync("json", ("json", """{"kp":7}"""))).Kp);
        Assert.Equal(15, (await PressAsync("version", ("version", "1"))).WindowMinutes);
        Assert.Single(await clinic.Api.ListAsync("p", "plans"));
    }

    [Fact]
    public async Task An_operator_changes_a_care_team_makes_a_token_and_mends_a_quarantined_message()
    {
        await using var clinic = await PortalClinic.OpenAsync();
        var key = await clinic.AdmitAsync();
        await clinic.DeliverAsync(clinic.Message("stray", """{"hr":72}"""));
        using var desk = await clinic.SignInAsync(PortalClinic.OperatorPhone);

        Assert.Equal(400, (await desk.PostAsync("/operator/physicians", ("id", "first"), ("name", "Another"), ("phone", PortalClinic.OtherPhone))).Status);
        Assert.Equal(400, (await desk.PostAsync("/operator/devices", ("deviceId", "p"))).Status);
        Assert.Equal(key, (await clinic.Get<TableRegistry>().FindAsync("p", default))!.PrimaryKey);

        await desk.PostAsync("/patients/p/record", ("name", "Renamed"), ("physician0", ""), ("physician1", "second"));
        var token = Regex.Match((await desk.PostAsync("/operator/tokens", ("name", "sync"), ("physician", "second"))).Text, @"raspro_[\w-]+").Value;
        using var script = new ApiClient(clinic.Address(), token);
        var patient = (await script.CallAsync(HttpMethod.Get, "/api/v1/patients/p"))!;
        Assert.Equal(("Renamed", """["second"]"""), ((string?)patient["name"], patient["physicians"]!.ToJsonString()));

        var message = $"/operator/quarantine/{Assert.Single(await clinic.Api.ListAsync("/api/v1/quarantine"))["id"]}";
        Assert.Contains("refused again", (await desk.PostAsync(message)).Text);
        await clinic.Get<DevicePairing>().PairAsync("p", "stray", default);
        Assert.Equal(302, (await desk.PostAsync(message)).Status);
        Assert.Contains(",\"hr\",72,\"/min\",\"A\",", (await desk.GetAsync("/patients/p/readings.csv")).Body);
    }
}
