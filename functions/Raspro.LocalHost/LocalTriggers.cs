using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Host;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.LocalHost;

/// <summary>The local host's queue triggers and timers. Queues are read by the Functions host's own listener, set from <c>host.json</c>.</summary>
internal sealed class LocalTriggers(IHost listeners, ILogger log) : IAsyncDisposable
{
    private readonly CancellationTokenSource stopping = new();
    private readonly List<Task> timers = [];

    public static async Task<LocalTriggers> StartAsync(IServiceProvider services, string storage, CancellationToken cancel)
    {
        using var hostJson = typeof(LocalTriggers).Assembly.GetManifestResourceStream("host.json")!;
        var queueSettings = new ConfigurationBuilder().AddJsonStream(hostJson).Build().GetSection("extensions:queues");
        var log = services.GetRequiredService<ILogger<LocalTriggers>>();
        var listeners = new HostBuilder()
            .ConfigureWebJobs(jobs => jobs.AddAzureStorageQueues(queues => queueSettings.Bind(queues)))
            .ConfigureAppConfiguration(configuration =>
            {
                configuration.Sources.Clear();
                configuration.AddInMemoryCollection([new(StorageAccount.Setting, storage)]);
            })
            .ConfigureServices(own => own
                .AddSingleton<IHostLifetime, CommandLifetime>()
                .AddSingleton<ITypeLocator, QueueTriggers.Locator>()
                .AddSingleton(services.GetRequiredService<StageRouter>())
                .AddSingleton<ILogger>(log))
            .Build();
        await listeners.StartAsync(cancel);
        return new LocalTriggers(listeners, log);
    }

    /// <summary>Runs a job now and then at each interval. A run that fails is logged, and the next one goes ahead.</summary>
    public void Repeat(TimeSpan interval, Func<CancellationToken, Task> job) => timers.Add(Task.Run(async () =>
    {
        using var timer = new PeriodicTimer(interval);
        using var stop = stopping.Token.Register(timer.Dispose);
        do
        {
            try
            {
                await job(stopping.Token);
            }
            catch (Exception error)
            {
                log.Log(stopping.IsCancellationRequested ? LogLevel.Debug : LogLevel.Error, error, "A timed job failed");
            }
        }
        while (await timer.WaitForNextTickAsync());
    }));

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await Task.WhenAll(timers);
        await listeners.StopAsync();
        listeners.Dispose();
        stopping.Dispose();
    }
}

/// <summary>The listener finds triggers by reflection, and only on public types.</summary>
public sealed class QueueTriggers(StageRouter router, ILogger log)
{
    public Task Summarize([QueueTrigger(QueueNames.Summarize)] string message, CancellationToken cancel) => RunAsync(QueueNames.Summarize, message, cancel);

    public Task Score([QueueTrigger(QueueNames.Score)] string message, CancellationToken cancel) => RunAsync(QueueNames.Score, message, cancel);

    public Task Assess([QueueTrigger(QueueNames.Assess)] string message, CancellationToken cancel) => RunAsync(QueueNames.Assess, message, cancel);

    public Task Notify([QueueTrigger(QueueNames.Notify)] string message, CancellationToken cancel) => RunAsync(QueueNames.Notify, message, cancel);

    public Task UrgentNotify([QueueTrigger(QueueNames.UrgentNotify)] string message, CancellationToken cancel) =>
        RunAsync(QueueNames.UrgentNotify, message, cancel);

    public Task Timers([QueueTrigger(QueueNames.Timers)] string message, CancellationToken cancel) =>
        RunAsync(QueueNames.Timers, message, cancel);

    public Task UrgentTimers([QueueTrigger(QueueNames.UrgentTimers)] string message, CancellationToken cancel) =>
        RunAsync(QueueNames.UrgentTimers, message, cancel);

    public Task Retrain([QueueTrigger(QueueNames.Retrain)] string message, CancellationToken cancel) => RunAsync(QueueNames.Retrain, message, cancel);

    private async Task RunAsync(string queue, string message, CancellationToken cancel)
    {
        try
        {
            await router.RunAsync(queue, message, cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            log.LogError(error, "A message in {Queue} failed and will be tried again", queue);
            throw;
        }
    }

    internal sealed class Locator : ITypeLocator
    {
        public IReadOnlyList<Type> GetTypes() => [typeof(QueueTriggers)];
    }
}
