using System.Net;
using System.Text.Json;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>A chart stays within a table's row whatever arrives, and goes on alerting.</summary>
public sealed class ChartSizeTests
{
    // With the two usual ones, as many as a plan may list, under long keys.
    private static readonly string[] OwnSensors = [.. Enumerable.Range(10, 22).Select(number => $"own_sensor_of_this_plan_{number}")];

    [Fact]
    public async Task The_largest_messages_fit()
    {
        await using var home = await Home.OpenAsync();
        var noise = new Random(1);
        string Row(int row) => FormattableString.Invariant(
            $"\"hr\":{70 + noise.NextDouble():F5},\"rr\":{15 + noise.NextDouble():F5},\"map\":{80 + noise.NextDouble():F5}");

        for (var message = 0; message < 2; message++)
        {
            home.Clinic.Clock.Advance(TimeSpan.FromMinutes(5));
            await QuantizeAsync(home, "p", home.Now.AddMinutes(-5), 0.08, Enumerable.Range(0, 3700).Select(Row));
            await AssertFitsAsync(home);
        }

        await AssertStillAlertsAsync(home);
    }

    [Fact]
    public async Task Many_devices_with_every_sensor_fit()
    {
        await using var home = await Home.OpenAsync(WidePlan());
        var row = string.Join(',', OwnSensors.Select(sensor => $"\"{sensor}\":50.123456"));

        foreach (var device in await PairManyAsync(home, DevicePairing.MostDevices - 1))
        {
            await QuantizeAsync(home, device, home.Now.AddSeconds(-10), 5, [row, row]);
        }

        await AssertFitsAsync(home);
        await AssertStillAlertsAsync(home);
    }

    [Fact]
    public async Task One_device_too_many_is_refused()
    {
        await using var home = await Home.OpenAsync();
        await PairManyAsync(home, DevicePairing.MostDevices - 1);

        using var response = await home.Clinic.Api.TryAsync(HttpMethod.Post, "/api/v1/patients/p/devices", """{"deviceId":"more"}""");

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Null(await home.Clinic.Get<DevicePairing>().FindAsync("more", default));
    }

    [Fact]
    public async Task Many_devices_whose_clocks_all_step_back_fit()
    {
        await using var home = await Home.OpenAsync();
        var devices = await PairManyAsync(home, 10);

        foreach (var (secondsAgo, rows) in ((int, int)[])[(50, 2), (50, 2), (3600, 1000)])
        {
            home.Clinic.Clock.Advance(TimeSpan.FromMinutes(1));
            foreach (var (index, device) in devices.Index())
            {
                var from = home.Now.AddSeconds(-secondsAgo).AddMilliseconds(index);
                await QuantizeAsync(home, device, from, 0.05, Enumerable.Repeat("\"hr\":72.125", rows));
            }
        }

        await AssertFitsAsync(home);
        await AssertStillAlertsAsync(home);
    }

    [Fact]
    public async Task A_huge_import_of_many_episodes_fits()
    {
        await using var home = await Home.OpenAsync(FixedPlans.With(FixedPlans.General, "alerts", """{"clearAfterWindows":1}"""));
        var noise = new Random(1);
        double Value(int minute) => (minute % 12 < 2 ? 70 : 96) + noise.NextDouble();
        var items = Enumerable.Range(1, 10_000)
            .Select(minute => new { t = home.Now.AddMinutes(-minute), sensor = "spo2", value = Value(minute) });

        await home.Clinic.Api.CallAsync(HttpMethod.Post, "/api/v1/patients/p/history", JsonSerializer.Serialize(new { items }));

        await AssertFitsAsync(home);
        Assert.InRange((await home.AlertsAsync()).Count, 800, 840);
    }

    [Fact]
    public async Task Days_of_texts_fit_while_Notify_is_down_and_the_present_one_goes_when_it_is_back()
    {
        await using var home = await Home.OpenAsync(FixedPlans.Hypertension);
        await QuantizeAsync(home, "p", home.Now, 1, ["\"sbp\":240"]);

        for (var round = 0; round < 130; round++)
        {
            home.Clinic.Clock.Advance(TimeSpan.FromMinutes(30));
            await home.Clinic.Get<ChartStore>().ChangeAsync("p", edit => edit.Monitor.PassTime(), default);
        }

        var chart = (await home.Clinic.Get<ChartStore>().FindAsync("p", default))!;
        Assert.InRange(chart.Steps.Count, 0, 100);
        Assert.InRange(chart.Outbox.Count, 1, 50);
        await AssertFitsAsync(home);
        await home.Clinic.Get<StageRouter>().RunAsync(QueueNames.Notify, $$"""{"format":{{StoredJson.Format}},"items":["p"]}""", default);
        TextAssert.Any("^CRITICAL .*SBP 240", home.Read());
    }

    private static string WidePlan()
    {
        var own = OwnSensors.Select(key => $$""" "{{key}}":{"label":"Own","unit":"u","valid":[0,100],"above":[90]} """);
        var usual = """ "hr":{"above":[110]},"spo2":{"below":[94],"critical":{"below":80,"forSeconds":30}} """;
        return $$"""{"windowMinutes":5,"sensors":{{{usual}},{{string.Join(',', own)}}} }""";
    }

    private static async Task<List<string>> PairManyAsync(Home home, int count)
    {
        var devices = Enumerable.Range(0, count).Select(number => $"device-{number}".PadRight(64, 'x')).ToList();
        foreach (var device in devices)
        {
            await home.PairAsync(device);
        }

        return devices;
    }

    // No later stage runs, so nothing leaves the chart.
    private static Task QuantizeAsync(Home home, string device, DateTimeOffset from, double everySeconds, IEnumerable<string> rows) =>
        home.Clinic.Get<QuantizeStage>().RunAsync([home.Clinic.Message(device, from, everySeconds, rows)], default);

    private static async Task AssertFitsAsync(Home home)
    {
        var chart = await home.Clinic.Get<ChartStore>().FindAsync("p", default);
        Assert.InRange(StoredJson.Write(chart).Length, 1, ChartBounds.MostCharacters);
        Assert.Empty(await home.Clinic.Api.ListAsync("/api/v1/quarantine"));
    }

    private static async Task AssertStillAlertsAsync(Home home)
    {
        await home.StreamAsync(1, "spo2=70");
        TextAssert.Any("^CRITICAL .*SpO2 70", home.Read());
    }
}
