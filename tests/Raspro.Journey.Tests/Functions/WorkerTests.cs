using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Azure.Storage.Queues;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Operations;
using Raspro.Journey.Tests.Providers;
using Raspro.LocalHost.Azurite;
using Raspro.Pipeline;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Timers;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Functions;

/// <summary>The app that is deployed to Azure, on Azurite and stubs of the hub's registry, the SMS provider and a trace collector.</summary>
public sealed class WorkerTests(WorkerTests.App app) : IClassFixture<WorkerTests.App>
{
    private const string Physician = "+15555550100";
    private static readonly object Validation =
        new[] { new { eventType = "Microsoft.EventGrid.SubscriptionValidationEvent", data = new { validationCode = "c0de" } } };

    [Fact]
    public async Task A_hub_batch_passes_through_every_function_to_a_text_and_its_reply()
    {
        await app.CallAsync(HttpMethod.Put, "/api/v1/physicians/dr-a", new { name = "Dr A", phone = Physician });
        await app.CallAsync(HttpMethod.Put, "/api/v1/patients/p-1", new { name = "Pat", physicians = new[] { "dr-a" }, plan = new { preset = "general" } });
        await app.CallAsync(HttpMethod.Post, "/api/v1/patients/p-1/devices", new { deviceId = "d1" });
        Assert.Equal(["d1"], app.Registry.Devices.Keys);

        await app.CallAsync(HttpMethod.Post, $"/sms/acs?code={AcsStub.WebhookSecret}", Validation);

        // Low for 20 minutes but never critical, so the text can come only by way of the windows.
        var now = TimeProvider.System.GetUtcNow();
        var readings = Enumerable.Range(0, 41).Select(i => new { t = now.AddSeconds(30 * (i - 40)), hr = 80, spo2 = 84 });
        var batch = HubBatch(
            ("d1", "twinChangeEvents", now, """{"hr":250}"""),
            ("d1", "Telemetry", "no time", ""),
            (null, null, now, """{"hr":251}"""),
            ("d1", "Telemetry", now.ToUnixTimeMilliseconds(), JsonSerializer.Serialize(new { readings })));
        await app.RunAsync("Quantize", batch.Data, batch.Metadata);
        await app.DrainQueuesAsync();

        var text = Assert.Single(app.Sms.Requests);
        Assert.Equal(Physician, text.To);
        Assert.Contains("p-1", text.Text);
        Assert.Contains("SpO2 84", text.Text);
        Assert.Equal(82, (await app.CallAsync(HttpMethod.Get, "/api/v1/patients/p-1/readings"))["items"]!.AsArray().Count);
        Assert.Equal(
            ["", "d1"],
            (await app.Services.GetRequiredService<Quarantine>().ListAsync(null, default).ToListAsync()).Select(message => message.DeviceId).Order());

        // The host repeats a batch when it cannot checkpoint.
        await app.RunAsync("Quantize", batch.Data, batch.Metadata);
        await app.RunAsync("Sweep", new { json = "{}" });
        Assert.Equal("ok", (string?)(await app.CallAsync(HttpMethod.Get, "/health"))["status"]);
        await app.RunAsync("Expire", new { json = "{}" });
        foreach (var queue in (string[])[QueueNames.Timers, QueueNames.UrgentTimers])
        {
            await app.Services.GetRequiredService<StageQueues>().SendAsync(queue, [TimerMessage.Rearm("p-1", now, urgent: false)], default);
        }

        await app.Services.GetRequiredService<StageQueues>().SendAsync(QueueNames.Retrain, ["p-1"], default);
        await app.DrainQueuesAsync();
        Assert.Single(app.Sms.Requests);

        var code = text.Text.Split(' ').SkipWhile(word => word != "ACK").ElementAt(1);
        await app.Queue(QueueNames.SmsEvents).SendMessageAsync(AcsStub.Reply(Physician, $"ack {code}"));
        await app.DrainQueuesAsync();
        var alert = Assert.Single((await app.CallAsync(HttpMethod.Get, "/api/v1/patients/p-1/alerts"))["items"]!.AsArray());
        Assert.Equal("acknowledged", (string?)alert!["state"]);
        Assert.Equal(app.Worker.Functions.Keys.Order(), app.Ran.Order());

        // A span's name is field 5, and its length comes before it.
        var spans = ((string[])["batch", "quantize", "summarize", "score", "assess", "notify", "sms"]).Select(name => $"*{(char)name.Length}{name}");
        var exported =
            await app.Collector.WaitForAsync([.. spans, "raspro.lag", "raspro.queue.depth", "raspro.queue.poisoned", "raspro.refusals", "raspro.texts"]);
        Assert.All([AcsStub.WebhookSecret, Physician[1..], "Dr A", "/api/"], secret => Assert.DoesNotContain(secret, exported + app.Worker.Log));
    }

    [Fact]
    public async Task A_batch_whose_senders_do_not_line_up_fails_rather_than_guess()
    {
        var (one, two) = (HubBatch(("d1", "Telemetry", 0, "{}")), HubBatch(("d2", "Telemetry", 0, ""), ("d1", "Telemetry", 0, "{}")));
        Assert.Contains("system properties", await app.Worker.InvokeAsync("Quantize", one.Data, two.Metadata));

        // Without this capability the host would leave empty bodies out, and any device could cause such a batch.
        Assert.Equal("True", (string?)app.Worker.Capabilities["IncludeEmptyEntriesInMessagePayload"]);
    }

    [Fact]
    public async Task The_routes_check_their_own_tokens()
    {
        using var response = await app.Worker.SendAsync("Web", new HttpRequestMessage(HttpMethod.Get, "/api/v1/triage"));
        Assert.Equal(HttpStatusCode.Unauthorized, response.StatusCode);
    }

    [Fact]
    public async Task The_catch_all_trigger_serves_the_description_and_webhooks_but_not_the_local_phone()
    {
        Assert.NotNull((await app.CallAsync(HttpMethod.Get, "/openapi/v1.json"))["paths"]!["/api/v1/triage"]);
        Assert.Equal("c0de", (string?)(await app.CallAsync(HttpMethod.Post, $"/sms/acs?code={AcsStub.WebhookSecret}", Validation))["validationResponse"]);
        using var response = await app.Worker.SendAsync("Web", new HttpRequestMessage(HttpMethod.Get, "/local/sms"));
        Assert.Equal(HttpStatusCode.NotFound, response.StatusCode);
    }

    [Fact]
    public void Telemetry_comes_in_batches_and_is_retried_without_limit()
    {
        var trigger = app.Worker.Trigger("Quantize");
        Assert.Equal(("eventHubTrigger", "Many", "Binary"), ((string?)trigger["type"], (string?)trigger["cardinality"], (string?)trigger["dataType"]));
        var retry = app.Worker.Functions["Quantize"]["retryOptions"]!;
        Assert.Equal((-1, "1s", "15s"), ((int)retry["maxRetryCount"]!, (string?)retry["minimumInterval"], (string?)retry["maximumInterval"]));
    }

    [Fact]
    public void A_deployment_asks_for_the_host_extension_that_loses_no_events()
    {
        var project = XDocument.Load(
            Path.Combine(Repository.Root, "functions/Raspro.Functions/obj", Repository.Configuration, "net10.0/WorkerExtensions/WorkerExtensions.csproj"));
        var reference =
            project.Descendants("PackageReference").Single(package => (string?)package.Attribute("Include") == "Microsoft.Azure.WebJobs.Extensions.EventHubs");
        Assert.Equal("6.5.2", (string?)reference.Attribute("Version"));
    }

    private static (object Data, object Metadata) HubBatch(params (string? DeviceId, string? Source, object EnqueuedAt, string Body)[] events)
    {
        var stamps = events.Select(item => new Dictionary<string, object?>
        {
            ["iothub-connection-device-id"] = item.DeviceId,
            ["iothub-message-source"] = item.Source,
            ["iothub-enqueuedtime"] = item.EnqueuedAt,
        }.Where(stamp => stamp.Value is not null).ToDictionary());
        return (
            new { collectionBytes = new { bytes = events.Select(item => Encoding.UTF8.GetBytes(item.Body)) } },
            new { SystemPropertiesArray = new { json = JsonSerializer.Serialize(stamps) } });
    }

    public sealed class App : IAsyncLifetime
    {
        private readonly string token = ApiTokens.Generate();
        private AzuriteProcess azurite = null!;

        internal AcsStub Sms { get; private set; } = null!;

        internal RegistryStub Registry { get; private set; } = null!;

        internal CollectorStub Collector { get; private set; } = null!;

        internal FunctionsWorker Worker { get; private set; } = null!;

        /// <summary>The worker's storage, seen from outside.</summary>
        internal ServiceProvider Services { get; private set; } = null!;

        internal HashSet<string> Ran { get; } = [];

        public async ValueTask InitializeAsync()
        {
            azurite = await AzuriteProcess.StartAsync(null, TextWriter.Null, default);
            Sms = await AcsStub.StartAsync();
            (Registry, Collector) = (await LoopbackServer.StartAsync<RegistryStub>(), await LoopbackServer.StartAsync<CollectorStub>());
            var settings = new Dictionary<string, string?>(Sms.Settings.Concat(Registry.Settings).Concat(Collector.Settings))
            {
                ["AzureWebJobsStorage"] = azurite.ConnectionString,
            };
            Services =
                new ServiceCollection().AddLogging().AddRaspro(new ConfigurationBuilder().AddInMemoryCollection(settings).Build()).BuildServiceProvider();
            Worker = await FunctionsWorker.StartAsync(settings);
            await Worker.WarmUpAsync("Web", "/health");
            await Services.GetRequiredService<ApiTokens>().AddAsync(token, "test", null, default);
        }

        public async ValueTask DisposeAsync()
        {
            foreach (var part in new IAsyncDisposable?[] { Worker, Services, Sms, Registry, Collector, azurite }.OfType<IAsyncDisposable>())
            {
                await part.DisposeAsync();
            }
        }

        internal QueueClient Queue(string name) =>
            new(azurite.ConnectionString, name, new QueueClientOptions { MessageEncoding = QueueMessageEncoding.Base64 });

        internal async Task RunAsync(string function, object data, object? metadata = null)
        {
            var failure = await Worker.InvokeAsync(function, data, metadata);
            Assert.True(failure is null, $"{function}: {failure}\n{Worker.Log}");
            Ran.Add(function);
        }

        internal async Task<JsonNode> CallAsync(HttpMethod method, string path, object? body = null)
        {
            using var request = new HttpRequestMessage(method, path)
            {
                Content = body is null ? null : JsonContent.Create(body),
                Headers = { Authorization = new("Bearer", token) },
            };
            using var response = await Worker.SendAsync("Web", request);
            var text = await response.Content.ReadAsStringAsync();
            Assert.True(response.IsSuccessStatusCode, $"{path}: {response.StatusCode} {text}\n{Worker.Log}");
            Ran.Add("Web");
            return JsonNode.Parse(text)!;
        }

        /// <summary>Does the host's part: gives each message to the function whose metadata names its queue, until all are empty.</summary>
        internal async Task DrainQueuesAsync()
        {
            for (var idle = false; !idle;)
            {
                idle = true;
                foreach (var function in Worker.Functions.Keys.Where(name => (string?)Worker.Trigger(name)["type"] == "queueTrigger"))
                {
                    var queue = Queue((string)Worker.Trigger(function)["queueName"]!);
                    foreach (var message in (await queue.ReceiveMessagesAsync(32, TimeSpan.FromMinutes(10))).Value)
                    {
                        await RunAsync(function, new { json = message.MessageText });
                        await queue.DeleteMessageAsync(message.MessageId, message.PopReceipt);
                        idle = false;
                    }
                }
            }
        }
    }
}
