using System.Collections.Concurrent;
using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using Microsoft.Extensions.Configuration;
using Raspro.Clinical;

namespace Raspro.Pipeline.Storage;

/// <summary>The storage account that the Functions host also uses: <c>AzureWebJobsStorage</c>, as a connection string or as service URIs.</summary>
public sealed class StorageAccount
{
    public const string Setting = "AzureWebJobsStorage";

    private readonly TableServiceClient tables;
    private readonly QueueServiceClient queues;
    private readonly BlobServiceClient blobs;
    private readonly string prefix;
    private readonly ConcurrentDictionary<string, QueueClient> queueClients = new();

    public StorageAccount(IConfiguration configuration, RasproOptions options, Func<TokenCredential> credential, IEnumerable<HttpPipelinePolicy> policies)
    {
        prefix = options.StoragePrefix;
        var tableOptions = Tune(new TableClientOptions());
        var queueOptions = Tune(new QueueClientOptions { MessageEncoding = QueueMessageEncoding.Base64 });
        var blobOptions = Tune(new BlobClientOptions());
        if (configuration[Setting] is { Length: > 0 } connection)
        {
            (tables, queues, blobs) = (new(connection, tableOptions), new(connection, queueOptions), new(connection, blobOptions));
        }
        else
        {
            (tables, queues, blobs) =
                (new(Uri("table"), credential(), tableOptions), new(Uri("queue"), credential(), queueOptions), new(Uri("blob"), credential(), blobOptions));
        }

        Uri Uri(string service) => System.Uri.TryCreate(configuration[$"{Setting}:{service}ServiceUri"], UriKind.Absolute, out var uri)
            ? uri
            : throw new BadInputException($"Set it to a connection string, or set {Setting}__{service}ServiceUri.", Setting);

        TOptions Tune<TOptions>(TOptions client)
            where TOptions : ClientOptions
        {
            // The defaults would let one stalled call hold an alert for 100 seconds.
            client.Retry.Delay = TimeSpan.FromMilliseconds(100);
            client.Retry.NetworkTimeout = TimeSpan.FromSeconds(20);
            client.Diagnostics.IsLoggingEnabled = false;
            foreach (var policy in policies)
            {
                client.AddPolicy(policy, HttpPipelinePosition.PerCall);
            }

            return client;
        }
    }

    public TableClient Table(string name) => tables.GetTableClient(prefix + name);

    public QueueClient Queue(string name) => queueClients.GetOrAdd(name, key => queues.GetQueueClient(prefix + key));

    public BlobContainerClient Container(string name) => blobs.GetBlobContainerClient(prefix + name);
}
