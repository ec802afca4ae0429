using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Azure.Data.Tables;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Raspro.Journey.Tests.Support;
using Raspro.LocalHost;
using Raspro.LocalHost.Azurite;
using Raspro.LocalHost.Broker;
using Raspro.Pipeline;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Patients.Registration;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Sim.Hub;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Compatibility;

/// <summary>
/// What users stored with a release opens, whole, in every later one. Each zip in Samples is a data folder that an earlier format wrote,
/// with what the API then answered. Its keys and token open nothing else. Never rewrite one; add one for each new format.
/// </summary>
public sealed class StoredDataTests
{
    private const string Answers = "answers.json";
    private static readonly string Samples = Path.Combine(Repository.Root, "tests", "Raspro.Journey.Tests", "Compatibility", "Samples");

    // The clock stands still, so that nothing in a sample falls due or expires.
    private static readonly DateTimeOffset Then = new(2026, 12, 1, 13, 0, 0, TimeSpan.Zero);

    private static readonly string[] Routes =
    [
        "/api/v1/physicians", "/api/v1/triage", "/api/v1/quarantine", "/local/sms", "/api/v1/patients/p",
        .. "readings refusals windows alerts plans pulses nights".Split(' ').Select(list => $"/api/v1/patients/p/{list}"),
    ];

    // The parts of a format 1 chart that are carried over in another shape. UpgradeTests shows that what they held goes on.
    private static readonly string[] Reshaped = ["episodes", "cases", "digest"];
    private static readonly string[] ReshapedInIntake = ["lastMessageMs", "clockLagMs", "heardAt", "watch", "oldBreaches", "fingerprints"];

    public static TheoryData<int> Formats => [.. Enumerable.Range(1, StoredJson.Format)];

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task A_data_folder_of_each_format_opens_whole_and_goes_on_working(int format)
    {
        var sample = Path.Combine(Samples, $"format-{format}.zip");
        Assert.SkipWhen(format == StoredJson.Format && !File.Exists(sample), "Write a sample of the present format before its release.");
        using var folder = new ScratchFolder();
        await ZipFile.ExtractToDirectoryAsync(sample, folder.Path);
        var then = JsonNode.Parse(await File.ReadAllTextAsync(folder.File(Answers)))!;

        // Before the service starts, since its upgrade writes each chart again.
        await AssertEveryRowIsReadWholeAsync(folder);
        var clock = new FakeTimeProvider(Then);
        await using var host = await StartAsync(folder, clock);
        var charts = host.Services.GetRequiredService<ChartStore>();
        await RunningHost.UntilAsync(() => charts.FindAsync("p", default), chart => chart!.Wake is not null);
        using var api = new ApiClient(host.Ready.Http, (string)then["token"]!);

        foreach (var route in then["routes"]!.AsObject())
        {
            AssertHolds(route.Value, await AnswerAsync(api, route.Key), route.Key);
        }

        // The device's key, the personal model and the open alert's code all still serve.
        await api.CallAsync(HttpMethod.Post, "/local/sms", $$"""{"from":"{{Clinic.First}}","text":"ack {{then["code"]}}"}""");
        Assert.Equal("acknowledged", (string?)Assert.Single(await api.ListAsync("/api/v1/triage"))["state"]);
        var windows = (await api.ListAsync("p", "windows")).Count;
        clock.Advance(TimeSpan.FromMinutes(5));
        await using var device = new Sim.Hub.DeviceLink(
            new DeviceIdentity("p", "localhost", (string)then["key"]!), new LinkOptions { Port = host.Ready.MqttPort, Tls = false, Time = clock });
        await device.SendAsync("""{"hr":70,"spo2":97}""").WaitAsync(TimeSpan.FromMinutes(2));
        Assert.Equal(
            "personal", (string?)(await RunningHost.UntilAsync(() => api.ListAsync("p", "windows"), all => all.Count > windows))[^1]["anomaly"]!["model"]);
    }

    [Fact(Explicit = true)]
    public async Task Write_the_sample_of_the_present_format()
    {
        using var folder = new ScratchFolder();
        await using (var host = await StartAsync(folder, new FakeTimeProvider(Then)))
        {
            using var api = new ApiClient(host.Ready.Http, host.Ready.Token);
            var key = await FillAsync(api, host.Services);
            var routes = new JsonObject();
            foreach (var route in Routes)
            {
                routes[route] = await AnswerAsync(api, route);
                Assert.NotEqual("[]", routes[route]!.ToJsonString());
            }

            var code = (string?)(await api.ListAsync("p", "alerts"))[^1]["code"];
            folder.Write(Answers, new JsonObject { ["token"] = host.Ready.Token, ["key"] = key, ["code"] = code, ["routes"] = routes }.ToJsonString());
        }

        // Azurite notes where its files were, and does not need to.
        foreach (var index in Directory.GetFiles(folder.File("storage"), "*.json"))
        {
            await File.WriteAllTextAsync(index, (await File.ReadAllTextAsync(index)).Replace(folder.Path, ".", StringComparison.Ordinal));
        }

        Directory.Delete(folder.File("tls"), recursive: true);
        await ZipFile.CreateFromDirectoryAsync(folder.Path, Path.Combine(Samples, $"format-{StoredJson.Format}.zip"));
    }

    private static Task<LocalService> StartAsync(ScratchFolder folder, TimeProvider clock) =>
        LocalService.StartAsync(new LocalSettings(folder.Path), default, builder => builder.Services.AddSingleton(clock));

    private static async Task<JsonNode?> AnswerAsync(ApiClient api, string route) =>
        await api.CallAsync(HttpMethod.Get, route) is var answer && answer!["items"] is null
        ? answer
        : new JsonArray([.. (await api.ListAsync(route)).Select(item => item.DeepClone())]);

    private static async Task<string> FillAsync(ApiClient api, IServiceProvider services)
    {
        await api.AddPhysicianAsync("first", Clinic.First);
        var key =
            await api.AddPatientAsync("p", ["first"], more: $$""","phone":"{{Clinic.PatientPhone}}","birthDate":"1950-01-01","timeZone":"Europe/Rome" """);
        await api.CallAsync(
            HttpMethod.Put, "/api/v1/patients/p/plan", """{"plan":{"preset":"general","kp":70,"alerts":{"clearAfterWindows":6}},"basedOnVersion":1}""");
        Task SendAsync(string json) =>
            services.GetRequiredService<QuantizeStage>().RunAsync([new DeviceMessage("p", Encoding.UTF8.GetBytes(json), Then)], default);

        // Six hours with a spell of fast pulse, a refused value, and low oxygen at the end.
        foreach (var hour in Enumerable.Range(-360, 361).Chunk(61))
        {
            await SendAsync($"[{string.Join(',', hour.Select(Row))}]");
        }

        static string Row(int minute)
        {
            var (hr, spo2) = ((minute is >= -300 and < -280 ? 135 : 70) + (minute % 7), minute == -100 ? 0 : minute >= -20 ? 88 : 97 + (minute % 2));
            return $$"""{"t":{{Then.AddMinutes(minute).ToUnixTimeSeconds()}},"hr":{{hr}},"spo2":{{spo2}}}""";
        }

        var intervals = string.Join(',', Enumerable.Range(0, 1200).Select(beat => 900 + (beat % 5 * 20)));
        await SendAsync($$"""{"t":{{Then.AddHours(-9).ToUnixTimeSeconds()}},"beatIntervalsMs":[{{intervals}}]}""");
        await SendAsync("""{"hr":70,"ppg":{"rateHz":100,"samples":[1,2]}}""");
        await SendAsync("not JSON");
        await services.GetRequiredService<Consents>().GiveAsync("p", null, default);
        await services.GetRequiredService<FaceChecks>().EnrolAsync("p", [.. Enumerable.Repeat(0.1, 128)], default);
        await Task.WhenAll(
            Enum.GetValues<Book>()
                .Select(book => services.GetRequiredService<Notebook>().AddAsync(book, "p", "first", "A test entry.", [], default)));
        await api.CallAsync(HttpMethod.Post, "/api/v1/patients/p/calibration", """{"sbp":130,"dbp":80}""");
        await RunningHost.UntilAsync(() => api.ListAsync("p", "nights"), nights => nights.Count > 0);
        await RunningHost.UntilAsync(
            () => api.CallAsync(HttpMethod.Get, "/api/v1/patients/p"),
            patient => ((string)patient!["model"]!).StartsWith("Personal", StringComparison.Ordinal));
        return key;
    }

    // Reading a row and writing it again must drop nothing that it held.
    private static async Task AssertEveryRowIsReadWholeAsync(ScratchFolder folder)
    {
        await using var azurite = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default);
        var settings = new ConfigurationBuilder().AddInMemoryCollection([new(StorageAccount.Setting, azurite.ConnectionString)]).Build();
        var tables = new Tables(new StorageAccount(settings, new RasproOptions(), () => throw new NotSupportedException(), []));
        foreach (var property in typeof(Tables).GetProperties())
        {
            var client = (TableClient)property.PropertyType.GetProperty(nameof(tables.Charts.Client))!.GetValue(property.GetValue(tables))!;
            var read = typeof(StoredJson).GetMethod(nameof(StoredJson.Read))!.MakeGenericMethod(property.PropertyType.GenericTypeArguments);
            await client.CreateIfNotExistsAsync();
            await foreach (var row in client.QueryAsync<TableEntity>())
            {
                var json = string.Concat(
                    row.Where(column => column.Key.StartsWith("Data", StringComparison.Ordinal)).OrderBy(column => (column.Key.Length, column.Key))
                        .Select(column => column.Value));
                var isUpgraded = client == tables.Charts.Client && row.GetInt32("Format") == 1;
                var then = isUpgraded ? WithoutReshapedParts(json) : JsonNode.Parse(json);
                var now = isUpgraded ? await tables.Charts.FindAsync(row.PartitionKey, row.RowKey, default) : read.Invoke(null, [json]);
                AssertHolds(then, JsonNode.Parse(StoredJson.Write(now)), property.Name);
            }
        }
    }

    private static JsonObject WithoutReshapedParts(string chartJson)
    {
        var chart = JsonNode.Parse(chartJson)!.AsObject();
        Array.ForEach(Reshaped, part => chart.Remove(part));
        Array.ForEach(ReshapedInIntake, part => chart["intake"]!.AsObject().Remove(part));
        return chart;
    }

    // Later versions may add fields.
    private static void AssertHolds(JsonNode? then, JsonNode? now, string place)
    {
        if (then is JsonObject fields && now is JsonObject)
        {
            fields.ToList().ForEach(field => AssertHolds(field.Value, now[field.Key], $"{place}.{field.Key}"));
        }
        else if (then is JsonArray items && now is JsonArray { Count: var count } && count == items.Count)
        {
            items.Index().ToList().ForEach(item => AssertHolds(item.Item, now[item.Index], $"{place}[{item.Index}]"));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(then, now), $"{place} was {then} and is {now}");
        }
    }
}
