using System.Collections.Concurrent;
using System.Web;
using Azure.Core;
using Azure.Core.Pipeline;
using Microsoft.Extensions.DependencyInjection;

namespace Raspro.Journey.Tests.Support;

/// <summary>Records storage calls where they leave the process, as <see cref="StorageCall.Kind"/> names them.</summary>
internal sealed class StorageCalls : HttpPipelineSynchronousPolicy
{
    private ConcurrentQueue<string> calls = [];

    public ClinicSetup Setup => new() { Services = services => services.AddSingleton<HttpPipelinePolicy>(this) };

    /// <summary>A query that is not held to one partition is named "SCAN".</summary>
    public async Task<List<string>> DuringAsync(Func<Task> work)
    {
        calls = [];
        await work();
        return [.. calls];
    }

    public override void OnSendingRequest(HttpMessage message)
    {
        var filter = HttpUtility.ParseQueryString(message.Request.Uri.Query)["$filter"] ?? "";
        var kind = StorageCall.Kind(message.Request);
        var isBounded = filter.StartsWith("PartitionKey eq ", StringComparison.Ordinal);
        calls.Enqueue(isBounded ? kind : kind.Replace("QUERY", "SCAN", StringComparison.Ordinal));
    }
}
