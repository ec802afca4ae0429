using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Azure.Core;
using Azure.Core.Pipeline;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using Raspro.LocalHost;
using Raspro.LocalHost.Azurite;
using Raspro.Pipeline;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Storage.Formats;
using Raspro.Testing;
using Raspro.Web;

namespace Raspro.Journey.Tests.Support;

/// <summary>
/// The real stages, routes and Azurite, with a fake clock and phones. Nothing runs by itself: the test delivers messages,
/// and passes time, and each call returns once the queues are empty. Physicians <c>first</c> and <c>second</c> exist from the start.
/// </summary>
internal sealed class Clinic : IAsyncDisposable
{
    public const string First = "+12025550101";
    public const string Second = "+12025550102";
    public const string Fallback = "+12025550103";
    public const string PatientPhone = "+12025550104";
    public const string Token = "token-of-the-test";
    public const string Well = """ "hr":72,"spo2":97 """;

    // One for all tests. It ends with this process.
    private static readonly Lazy<Task<AzuriteProcess>> Azurite = new(() => AzuriteProcess.StartAsync(null, TextWriter.Null, CancellationToken.None));
    private static readonly Lazy<Task<AzuriteProcess>> StockAzurite =
        new(() => AzuriteProcess.StartAsync(null, TextWriter.Null, CancellationToken.None, stock: true));

    private readonly string prefix;
    private readonly ClinicSetup setup;
    private readonly EnqueueWatch enqueued = new();
    private WebApplication app = null!;

    private Clinic(ClinicSetup setup, string prefix, FakeTimeProvider clock, HeldTimers timers) =>
        (this.setup, this.prefix, Clock, Timers) = (setup, prefix, clock, timers);

    public FakeTimeProvider Clock { get; }

    public DateTimeOffset Now => Clock.GetUtcNow();

    public HeldTimers Timers { get; }

    public FakePhones Phones { get; } = new();

    public ErrorLog Errors { get; } = new();

    public ApiClient Api { get; private set; } = null!;

    public static async Task<Clinic> OpenAsync(ClinicSetup? setup = null)
    {
        setup ??= new ClinicSetup();
        var clock = new FakeTimeProvider(setup.Start);
        var clinic = new Clinic(setup, "t" + Guid.NewGuid().ToString("N")[..10], clock, new HeldTimers(clock));
        await clinic.StartAsync();
        await clinic.Get<Upgrade>().RunAsync(default);
        await clinic.Get<ApiTokens>().AddAsync(Token, "test", null, default);
        await clinic.Api.AddPhysicianAsync("first", First);
        await clinic.Api.AddPhysicianAsync("second", Second);
        return clinic;
    }

    /// <summary>Another instance on the same storage and clock, with its own memory.</summary>
    public async Task<Clinic> OpenSecondWorkerAsync()
    {
        var worker = new Clinic(setup, prefix, Clock, Timers);
        await worker.StartAsync();
        return worker;
    }

    public T Get<T>()
        where T : notnull => app.Services.GetRequiredService<T>();

    /// <summary>Adds a patient of both physicians, with a device of the same id.</summary>
    public Task<string> AdmitAsync(string id = "p", string plan = FixedPlans.General, string more = "") =>
        Api.AddPatientAsync(id, ["first", "second"], plan, more);

    /// <summary>Forgets everything in memory, and starts again on the same storage.</summary>
    public async Task RestartAsync()
    {
        await StopAsync();
        await StartAsync();
    }

    public DeviceMessage Message(string device, string json) => new(device, Encoding.UTF8.GetBytes(json), Now) { Partition = "0" };

    /// <summary>Readings from <paramref name="from"/>, <paramref name="everySeconds"/> apart. Each string is a row's JSON fields.</summary>
    public DeviceMessage Message(string device, DateTimeOffset from, double everySeconds, IEnumerable<string> rows) => Message(
        device,
        $$"""{"readings":[{{string.Join(',', rows.Select((row, i) => $$"""{"t":{{from.AddSeconds(i * everySeconds).ToUnixTimeMilliseconds()}},{{row}}}"""))}}]}""");

    public async Task DeliverAsync(params DeviceMessage[] batch)
    {
        await Get<QuantizeStage>().RunAsync(batch, default);
        await DrainAsync();
    }

    /// <summary>Devices send the same values, four readings in one message each minute, and the timers run.</summary>
    public async Task WearAsync(int minutes, string values, params string[] devices)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            var from = Now;
            Clock.Advance(TimeSpan.FromMinutes(1));
            await Get<QuantizeStage>()
                .RunAsync([.. devices.DefaultIfEmpty("p").Select(device => Message(device, from.AddSeconds(15), 15, Enumerable.Repeat(values, 4)))], default);
            await SweepAsync();
        }
    }

    /// <summary>Passes time with no messages, running the sweep and the timers at each step.</summary>
    public async Task WaitAsync(double minutes, double stepMinutes = 1)
    {
        for (double passed = 0; passed < minutes; passed += stepMinutes)
        {
            Clock.Advance(TimeSpan.FromMinutes(Math.Min(stepMinutes, minutes - passed)));
            await SweepAsync();
        }
    }

    /// <summary>Runs the sweep and the timers that are due, and then the work that they leave.</summary>
    public Task SweepAsync() => SweepAsync(stage => stage());

    /// <summary>The same, with <paramref name="run"/> around each run of a stage.</summary>
    public async Task SweepAsync(Func<Func<Task>, Task> run)
    {
        await run(() => Get<SweepStage>().RunAsync(default));
        await RunTimersAsync(run);
    }

    /// <summary>Runs the timers that are due, without the sweep, and then the work that they leave.</summary>
    public Task RunTimersAsync() => RunTimersAsync(stage => stage());

    public Task RunAsync(HeldTimer timer) => Get<StageRouter>().RunAsync(timer.Queue, timer.Message, default);

    /// <summary>Runs the refits and nights' summaries that are due. They are slow, so nothing else runs them.</summary>
    public async Task RetrainAsync()
    {
        await RunTimersAsync();
        var queue = Get<StorageAccount>().Queue(QueueNames.Retrain);
        foreach (var message in (await queue.ReceiveMessagesAsync(32, TimeSpan.FromHours(1))).Value)
        {
            await Get<StageRouter>().RunAsync(QueueNames.Retrain, message.Body.ToString(), default);
        }

        await DrainAsync();
    }

    /// <summary>Forgets that every chart has been seen, as on the first start after an upgrade.</summary>
    public Task BeginUpgradeAsync() => Get<UpgradeProgress>().WriteAsync(new CensusState(), default);

    public async Task ReceiveAsync(SmsEvent received)
    {
        await Get<SmsInbox>().ReceiveAsync([received], default);
        await DrainAsync();
    }

    /// <summary>Texts the service, and returns its one answer. Colleagues' notices that it was answered are passed over.</summary>
    public async Task<string> ReplyAsync(string from, string text)
    {
        await ReceiveAsync(new InboundSms(Guid.NewGuid().ToString(), from, text));
        var sms = Assert.Single(Phones.Take(), sms => !sms.Text.EndsWith("Nothing is needed from you.", StringComparison.Ordinal));
        Assert.Equal(from, sms.To);
        return sms.Text;
    }

    /// <summary>Runs the queue stages until no message is left.</summary>
    public Task DrainAsync() => DrainAsync(stage => stage());

    /// <summary>The same, with <paramref name="run"/> around each run of a stage.</summary>
    public async Task DrainAsync(Func<Func<Task>, Task> run)
    {
        while (enqueued.Queues.TryDequeue(out var name))
        {
            var queue = Get<StorageAccount>().Queue(name);
            if ((await queue.ReceiveMessageAsync(TimeSpan.FromMinutes(10))).Value is { } message)
            {
                await run(() => Get<StageRouter>().RunAsync(name, message.Body.ToString(), default));
                await queue.DeleteMessageAsync(message.MessageId, message.PopReceipt);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Assert.Empty(Errors.Take());
    }

    private async Task RunTimersAsync(Func<Func<Task>, Task> run)
    {
        foreach (var timer in Timers.TakeDue())
        {
            await run(() => RunAsync(timer));
        }

        await DrainAsync(run);
    }

    private async Task StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        var azurite = await (setup.StockAzurite ? StockAzurite : Azurite).Value;
        builder.Configuration.AddInMemoryCollection(
            new Dictionary<string, string?>(setup.Settings) { [StorageAccount.Setting] = azurite.ConnectionString });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Logging.AddProvider(Errors);
        var options = builder.Configuration.GetSection(RasproOptions.Section).Get<RasproOptions>() ?? new RasproOptions();
        (options.StoragePrefix, options.FallbackPhone) = (prefix, setup.HasFallback ? Fallback : null);
        options.ProviderPatience = setup.ProviderPatience;
        builder.Services.AddSingleton(options).AddSingleton<TimeProvider>(Clock).AddSingleton<IHostLifetime, CommandLifetime>();
        if (options.Sms.IsLocal)
        {
            builder.Services.AddSingleton<ISmsProvider>(Phones);
        }

        builder.Services.AddSingleton<HttpPipelinePolicy, RealTableLimits>();
        setup.Services?.Invoke(builder.Services);
        if (setup.HoldsTimers)
        {
            builder.Services.AddSingleton<HttpPipelinePolicy>(Timers);
        }

        builder.Services.AddSingleton<HttpPipelinePolicy>(enqueued);
        LocalService.AddServices(builder.Services, builder.Configuration);
        app = builder.Build();
        app.UseRasproWeb(setup.Local);
        await app.StartAsync();
        Api = new ApiClient(app.Urls.Single(), Token);
    }

    private async Task StopAsync()
    {
        Api.Dispose();
        await app.StopAsync();
        await app.DisposeAsync();
    }

    // Notes each message that is enqueued, which saves polling empty queues.
    private sealed class EnqueueWatch : HttpPipelineSynchronousPolicy
    {
        public ConcurrentQueue<string> Queues { get; } = [];

        public override void OnReceivedResponse(HttpMessage message)
        {
            if (message.Request.Method == RequestMethod.Post
                && QueueNames.All.FirstOrDefault(name => message.Request.Uri.Path.EndsWith($"{name}/messages", StringComparison.Ordinal))
                    is { } queue
                && queue != QueueNames.Retrain)
            {
                Queues.Enqueue(queue);
            }
        }
    }
}

internal sealed record ClinicSetup
{
    public DateTimeOffset Start { get; init; } = new(2026, 12, 20, 8, 0, 0, TimeSpan.Zero);

    public bool HasFallback { get; init; } = true;

    /// <summary>Long, so that on a busy machine a call to a stub still ends before its stage does.</summary>
    public TimeSpan ProviderPatience { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>False leaves delayed messages to Azurite, and so to the real clock.</summary>
    public bool HoldsTimers { get; init; } = true;

    /// <summary>Azurite with its own stores, in place of those that the local host gives it.</summary>
    public bool StockAzurite { get; init; }

    /// <summary>False serves the routes as the Functions app does.</summary>
    public bool Local { get; init; } = true;

    /// <summary>Naming a real SMS provider here puts it in place of the fake phones.</summary>
    public Dictionary<string, string?> Settings { get; init; } = [];

    /// <summary>Runs before the service's own registrations, and so overrides them.</summary>
    public Action<IServiceCollection>? Services { get; init; }
}
