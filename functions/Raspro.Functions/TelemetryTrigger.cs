using Microsoft.Azure.Functions.Worker;
using Raspro.Pipeline.Stages;

namespace Raspro.Functions;

public sealed class TelemetryTrigger(QuantizeStage stage, TimeProvider time)
{
    /// <summary>If this throws, the host repeats the batch: see <see cref="RetryForever"/>.</summary>
    [Function(nameof(Quantize))]
    public Task Quantize(
        [EventHubTrigger("%IotHubEventsName%", Connection = "IotHubEvents", ConsumerGroup = "%IotHubEventsGroup%")] byte[][] bodies,
        FunctionContext context,
        CancellationToken cancellation)
    {
        var systemProperties = context.BindingContext.BindingData.GetValueOrDefault("SystemPropertiesArray") as string;
        return stage.RunAsync(HubBatch.Read(bodies, systemProperties, time.GetUtcNow()), cancellation);
    }
}
