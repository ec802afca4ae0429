using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Raspro.LocalHost.Broker;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;

namespace Raspro.LocalHost;

/// <summary>Joins the broker to the pipeline, as the Event Hubs trigger joins IoT Hub to it.</summary>
internal sealed class LocalHub(TableRegistry registry, QuantizeStage quantize, StageQueues queues) : IHubBackend
{
    /// <summary>Closed windows are gathered this long and sent on together. Any that a crash drops are still pending in their charts.</summary>
    public static readonly TimeSpan GatherFor = TimeSpan.FromMilliseconds(400);

    private readonly ConcurrentQueue<(string PatientId, ActivityContext? Trace)> closed = [];

    public async Task<HubDeviceKeys?> FindKeysAsync(string deviceId, CancellationToken cancellation) =>
        await registry.FindAsync(deviceId, cancellation) is { Enabled: true } device ? new HubDeviceKeys(device.PrimaryKey, device.SecondaryKey) : null;

    public Task StoreAsync(string deviceId, byte[] body, DateTimeOffset receivedAt, CancellationToken cancellation) =>
        quantize.StoreAsync(
            new DeviceMessage(deviceId, body, receivedAt) { Partition = "local" },
            patientId => closed.Enqueue((patientId, Activity.Current?.Context)),
            cancellation);

    public async Task<HubDesired> ReadDesiredAsync(string deviceId, CancellationToken cancellation) =>
        await registry.FindAsync(deviceId, cancellation) is { } device ? new HubDesired(device.Desired, device.DesiredVersion) : new HubDesired("{}", 1);

    public Task ReportAsync(string deviceId, string patchJson, CancellationToken cancellation) =>
        registry.ReportAsync(deviceId, JsonNode.Parse(patchJson)!.AsObject(), cancellation);

    public async Task SendClosedWindowsAsync(CancellationToken cancel)
    {
        List<(string PatientId, ActivityContext? Trace)> gathered = [];
        while (closed.TryDequeue(out var next))
        {
            gathered.Add(next);
        }

        // A queue message has one trace. It goes on with the first message's, and links to the others.
        var traces = gathered.Select(each => each.Trace).OfType<ActivityContext>().ToList();
        using var activity = traces.Count == 0 ? null
            : Instruments.Traces.StartActivity("gather", ActivityKind.Producer, traces[0], links: [.. traces.Skip(1).Select(trace => new ActivityLink(trace))]);
        await queues.SummarizeAsync(gathered.Select(each => each.PatientId), cancel);
    }
}
