using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Http;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Operations;

/// <summary>An OTLP collector that keeps what it is sent. Protobuf leaves strings as they are, so they can be searched for.</summary>
internal sealed class CollectorStub : LoopbackServer
{
    private readonly ConcurrentQueue<string> bodies = [];

    public Dictionary<string, string?> Settings => new()
    {
        ["OTEL_EXPORTER_OTLP_ENDPOINT"] = Url,
        ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
        ["OTEL_BSP_SCHEDULE_DELAY"] = "300",
        ["OTEL_METRIC_EXPORT_INTERVAL"] = "1000",
    };

    public Task<string> WaitForAsync(params string[] words) =>
        RunningHost.UntilAsync(() => Task.FromResult(string.Concat(bodies)), all => words.All(all.Contains));

    protected override Task AnswerAsync(HttpContext context, BinaryData body)
    {
        bodies.Enqueue(Encoding.Latin1.GetString(body));
        return Task.CompletedTask;
    }
}
