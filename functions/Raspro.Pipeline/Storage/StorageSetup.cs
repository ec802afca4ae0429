using Microsoft.Extensions.Hosting;
using Raspro.Pipeline.Scoring;
using Raspro.Pipeline.Stages;

namespace Raspro.Pipeline.Storage;

/// <summary>Creates missing tables, queues and containers before a host takes work.</summary>
public sealed class StorageSetup(StorageAccount account, Tables tables) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken) => Task.WhenAll(
    [
        .. tables.All().Select(table => table.CreateIfNotExistsAsync(cancellationToken)),
        .. QueueNames.All.Select(name => account.Queue(name).CreateIfNotExistsAsync(cancellationToken: cancellationToken)),
        account.Container(ModelStore.Container).CreateIfNotExistsAsync(cancellationToken: cancellationToken),
    ]);

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
