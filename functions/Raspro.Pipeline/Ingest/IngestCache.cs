using System.Collections.Concurrent;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>Copies that only save reads. A chart's ETag proves its copy current, and the chart in turn proves the pairing.</summary>
public sealed class IngestCache(TimeProvider clock)
{
    private const int MostCached = 50_000;

    private readonly ConcurrentDictionary<string, Pairing> pairings = new();
    private readonly ConcurrentDictionary<string, Row<Chart>> charts = new();

    internal Pairing? FindPairing(string deviceId) => pairings.GetValueOrDefault(deviceId);

    internal void Remember(string deviceId, Pairing pairing) => Remember(pairings, deviceId, pairing);

    internal void ForgetPairing(string deviceId) => pairings.TryRemove(deviceId, out _);

    /// <summary>Hands over the copy of a chart that these deliveries may be added to, if there is one.</summary>
    internal Row<Chart>? TakeChart(string patientId, IEnumerable<Delivery> deliveries)
    {
        if (!charts.TryRemove(patientId, out var row) || row.Value.Wake?.At <= clock.GetUtcNow())
        {
            return null;
        }

        // Waveforms and beats are written beside the chart, before its ETag could show that the device has changed hands.
        return deliveries.All(delivery => delivery is { Pulses: [], Beats: [] }) ? row : null;
    }

    internal void Remember(Row<Chart> row)
    {
        // A later stage is about to change any other chart, so a copy of it would only cost a failed write.
        var chart = row.Value;
        if (!chart.Intake.HasClosedWindows && !chart.NeedsNotify && !ReadingLog.IsFull(chart.Intake))
        {
            Remember(charts, chart.Id, row);
        }
    }

    private static void Remember<T>(ConcurrentDictionary<string, T> cache, string key, T value)
    {
        if (cache.TryAdd(key, value) && cache.Count > MostCached)
        {
            cache.Clear();
        }
    }
}
