using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Raspro.Clinical;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

/// <summary>The first stage: finds whose each message is, stores its readings, and checks critical limits at once.</summary>
public sealed class QuantizeStage(
    ChartStore charts, Admission admission, DevicePairing pairings, Quarantine quarantine, StageQueues queues, TimeProvider clock, ILogger<QuantizeStage> log)
{
    private const int DevicesAtOnce = 16;
    private const int MostCached = 50_000;
    private static readonly TimeSpan ReplayIsNewsFor = TimeSpan.FromMinutes(15);
    private static readonly string[] Housekeeping = ["battery", "rssi", "firmware", "uptime"];

    // Both only save reads. A chart's ETag proves its copy current, and the chart in turn proves the pairing.
    private readonly ConcurrentDictionary<string, Pairing> knownPairings = new();
    private readonly ConcurrentDictionary<string, Row<Chart>> knownCharts = new();

    /// <summary>Throws only when storage fails, after the rest of the batch has gone on. The whole batch may then be repeated.</summary>
    public async Task RunAsync(IReadOnlyList<DeviceMessage> messages, CancellationToken cancel)
    {
        ConcurrentQueue<string> closed = [];
        Exception? failure = null;
        var options = new ParallelOptions { MaxDegreeOfParallelism = DevicesAtOnce, CancellationToken = cancel };
        await Parallel.ForEachAsync(messages.GroupBy(message => message.DeviceId), options, async (fromOneDevice, _) =>
        {
            try
            {
                foreach (var message in fromOneDevice)
                {
                    await StoreAsync(message, closed.Enqueue, cancel);
                }
            }
            catch (Exception error)
            {
                failure = error;
            }
        });
        await queues.SummarizeAsync(closed, cancel);
        if (failure is not null)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    /// <summary>
    /// Stores or quarantines one message. The caller sends patients with closed windows to <see cref="StageQueues.SummarizeAsync"/>, together.
    /// </summary>
    public async Task StoreAsync(DeviceMessage message, Action<string> onClosedWindows, CancellationToken cancel)
    {
        using var activity = Instruments.Traces.StartActivity("quantize");
        try
        {
            if (!Ids.IsValid(message.DeviceId))
            {
                throw new UnusableException("device-id", $"The device id cannot be used. {Ids.Rule}");
            }

            var delivery = TelemetryParser.Parse(message);
            if (message.Replayed)
            {
                delivery = delivery with { HistoryUntilMs = (clock.GetUtcNow() - ReplayIsNewsFor).ToUnixTimeMilliseconds() };
            }

            while (!await TryStoreAsync(message.DeviceId, delivery, onClosedWindows, cancel))
            {
                knownPairings.TryRemove(message.DeviceId, out _);
            }

            Instruments.Messages.Add(1);
            if (!message.Replayed)
            {
                Instruments.Lag.Record((clock.GetUtcNow() - message.ReceivedAt).TotalSeconds);
            }
        }
        catch (BadInputException error)
        {
            await quarantine.AddAsync(message, (error as UnusableException)?.Cause ?? "malformed", error.Message, cancel);
        }
        catch (Exception error) when (!Faults.IsPassing(error))
        {
            log.LogError(error, "A message could not be processed and was quarantined");
            await quarantine.AddAsync(message, "error", $"Processing failed with {error.GetType().Name}. See the log, then send it through again.", cancel);
        }
    }

    // False when the pairing in memory proved stale.
    private async Task<bool> TryStoreAsync(string deviceId, Delivery delivery, Action<string> onClosedWindows, CancellationToken cancel)
    {
        var remembered = knownPairings.TryGetValue(deviceId, out var pairing);
        pairing ??= await pairings.FindAsync(deviceId, cancel) ?? new Pairing();
        var times = delivery.Values.Select(value => value.TimeMs).Concat(delivery.Pulses.Select(pulse => pulse.TimeMs))
            .Concat(delivery.Beats.Select(beats => beats.TimeMs));
        var wearers = times.DefaultIfEmpty(delivery.ReceivedAt.ToUnixTimeMilliseconds()).Select(pairing.PatientAt).Distinct().ToList();
        var (recognised, unpaired) = (false, wearers.Contains(null));
        foreach (var patientId in wearers.OfType<string>())
        {
            var share = wearers.Count == 1 ? delivery : delivery with
            {
                Values = [.. delivery.Values.Where(value => pairing.PatientAt(value.TimeMs) == patientId)],
                Pulses = [.. delivery.Pulses.Where(pulse => pairing.PatientAt(pulse.TimeMs) == patientId)],
                Beats = [.. delivery.Beats.Where(beats => pairing.PatientAt(beats.TimeMs) == patientId)],
            };
            var (stale, outcome) = (false, default(Admitted));
            knownCharts.TryRemove(patientId, out var earlier);

            // Waveforms and beats are written beside the chart, before its ETag could show that the device has changed hands.
            var trusted = !(earlier?.Value.DueAt <= clock.GetUtcNow()) && share is { Pulses: [], Beats: [] };
            var saved = await charts.SaveAsync(patientId, trusted ? earlier : null, AdmitAsync, cancel);
            if (saved is not null)
            {
                await SendOnAsync(saved, repeat: outcome is { Added: 0 }, onClosedWindows, cancel);
                Admission.Count(outcome);
            }

            if (stale || (saved is null && remembered))
            {
                return false;
            }

            (recognised, unpaired) = (recognised || outcome is { Recognised: true }, unpaired || saved is null);

            async Task AdmitAsync(ChartEdit edit)
            {
                stale = remembered && edit.Chart.Devices.GetValueOrDefault(deviceId)?.Version > pairing.Version;
                outcome = stale ? null : await admission.AdmitAsync(edit, share, cancel);
            }
        }

        if (unpaired)
        {
            return remembered
                ? false
                : throw new UnusableException(
                    "unpaired", "The device was not paired with a patient when it measured this. Pair it, then send the message through again.");
        }

        Remember(knownPairings, deviceId, pairing);
        if (!recognised && (delivery.Values.Count == 0 || delivery.Values.Any(value => !Housekeeping.Contains(value.Key))))
        {
            throw new UnusableException(
                "no-vitals", "The message holds no recognised vitals. Use sensor keys such as hr and spo2 at its top level or in 'readings'.");
        }

        return true;
    }

    private async Task SendOnAsync(SavedChart saved, bool repeat, Action<string> onClosedWindows, CancellationToken cancel)
    {
        var chart = saved.Chart;
        await queues.SendOnAsync([saved with { Summarize = false }], cancel);

        // A repeat may mean that the first try was saved and then failed to enqueue.
        if (saved.Summarize || (repeat && chart.Intake.HasClosedWindows))
        {
            onClosedWindows(chart.Id);
        }

        // A later stage is about to change any other chart, so a copy of it would only cost a failed write.
        if (!chart.Intake.HasClosedWindows && !chart.NeedsNotify && !ReadingLog.IsFull(chart.Intake))
        {
            Remember(knownCharts, chart.Id, saved.Row);
        }
    }

    private static void Remember<T>(ConcurrentDictionary<string, T> cache, string key, T value)
    {
        if (cache.TryAdd(key, value) && cache.Count > MostCached)
        {
            cache.Clear();
        }
    }

    private sealed class UnusableException(string cause, string message) : BadInputException(message)
    {
        public string Cause { get; } = cause;
    }
}
