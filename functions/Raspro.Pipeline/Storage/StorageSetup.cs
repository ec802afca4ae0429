using Microsoft.Extensions.Hosting;
using Raspro.Pipeline.Scoring;
using Raspro.Pipeline.Stages;

namespace Raspro.Pipeline.Storage;

/// <summary>Creates missing tables, queues and containers before a host takes work.</summary>
public sealed class StorageSetup(StorageAccount account, Tables tables) : IHostedService
{
    private Task? created;

    /// <summary>A host may call this ahead of its other services. The call that it then gets as a hosted service adds nothing.</summary>
    public Task StartAsync(CancellationToken cancellationToken) => created ??= CreateAsync(cancellationToken);

    public Task CreateAsync(CancellationToken cancel) => Task.WhenAll(
    [
        .. tables.All().Select(table => table.CreateIfNotExistsAsync(cancel)),
        .. QueueNames.All.Select(name => account.Queue(name).CreateIfNotExistsAsync(cancellationToken: cancel)),
        account.Container(ModelStore.Container).CreateIfNotExistsAsync(cancellationToken: cancel),
    ]);

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
