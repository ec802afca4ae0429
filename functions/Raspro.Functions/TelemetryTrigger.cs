using System.Diagnostics;
using Microsoft.Azure.Functions.Worker;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;

namespace Raspro.Functions;

public sealed class TelemetryTrigger(QuantizeStage stage, TimeProvider time)
{
    /// <summary>If this throws, the host repeats the batch: see <see cref="RetryForever"/>.</summary>
    [Function(nameof(Quantize))]
    public async Task Quantize(
        [EventHubTrigger(
            $"%{HubEvents.NameSetting}%", Connection = HubEvents.ConnectionSetting, ConsumerGroup = $"%{HubEvents.GroupSetting}%")] byte[][] bodies,
        FunctionContext context,
        CancellationToken cancellation)
    {
        // Closed windows are sent on for the whole batch, so it is the batch that their trace starts from.
        using var activity = Instruments.Traces.StartActivity("batch", ActivityKind.Consumer);
        var systemProperties = context.BindingContext.BindingData.GetValueOrDefault("SystemPropertiesArray") as string;
        var partition = HubBatch.Partition(context.BindingContext.BindingData.GetValueOrDefault("PartitionContext") as string);
        var messages = HubBatch.Read(bodies, systemProperties, time.GetUtcNow());
        await stage.RunAsync(messages.ConvertAll(message => message with { Partition = partition }), cancellation);
    }
}
