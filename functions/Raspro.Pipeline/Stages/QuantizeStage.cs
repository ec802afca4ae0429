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
    ChartStore charts, Admission admission, DevicePairing pairings, Quarantine quarantine, StageQueues queues, HubHeartbeats heartbeats,
    TimeProvider clock, ILogger<QuantizeStage> log)
{
    private const int DevicesAtOnce = 16;
    private const int MostCached = 50_000;
    private static readonly TimeSpan ReplayIsNewsFor = TimeSpan.FromMinutes(15);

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
        await heartbeats.FlushAsync(cancel);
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
        Delivery? delivery = null;
        try
        {
            if (!Ids.IsValid(message.DeviceId))
            {
                throw new UnusableException("device-id", $"The device id cannot be used. {Ids.Rule}");
            }

            delivery = TelemetryParser.Parse(message);
            if (message.Replayed)
            {
                delivery = delivery with { HistoryUntilMs = (clock.GetUtcNow() - ReplayIsNewsFor).ToUnixTimeMilliseconds() };
            }

            while (!await TryStoreAsync(message, delivery, onClosedWindows, cancel))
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
            await AlertOnlyAsync(error is FloodException ? delivery : null, cancel);
            await quarantine.AddAsync(message, (error as UnusableException)?.Cause ?? "malformed", error.Message, cancel);
        }
        catch (Exception error) when (!Faults.IsPassing(error))
        {
            log.LogError(error, "A message could not be processed and was quarantined");
            await AlertOnlyAsync(delivery, cancel);
            await quarantine.AddAsync(message, "error", $"Processing failed with {error.GetType().Name}. See the log, then send it through again.", cancel);
        }
    }

    // False when the pairing in memory proved stale.
    private async Task<bool> TryStoreAsync(DeviceMessage message, Delivery delivery, Action<string> onClosedWindows, CancellationToken cancel)
    {
        var deviceId = message.DeviceId;
        var remembered = knownPairings.TryGetValue(deviceId, out var pairing);
        pairing ??= await pairings.FindAsync(deviceId, cancel) ?? new Pairing();
        var shares = await SplitAsync(pairing, delivery, cancel);
        var recognised = false;
        var unpaired = shares.Exists(share => share.PatientId is null);
        foreach (var (patientId, share) in shares)
        {
            if (patientId is null)
            {
                continue;
            }

            var (stale, outcome) = (false, default(Admitted));
            knownCharts.TryRemove(patientId, out var earlier);

            // Waveforms and beats are written beside the chart, before its ETag could show that the device has changed hands.
            var trusted = !(earlier?.Value.Wake?.At <= clock.GetUtcNow()) && share is { Pulses: [], Beats: [] };
            var saved = await charts.SaveAsync(patientId, trusted ? earlier : null, AdmitAsync, cancel);
            if (saved is not null)
            {
                NoteHeard(message, saved.Chart);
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
                edit.Chart.Intake.HubPartition = message.Partition ?? edit.Chart.Intake.HubPartition;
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
        if (!recognised && (delivery.Values.Count == 0 || delivery.Values.Any(value => !TelemetryParser.Housekeeping.Contains(value.Key))))
        {
            throw new UnusableException(
                "no-vitals", "The message holds no recognised vitals. Use sensor keys such as hr and spo2 at its top level or in 'readings'.");
        }

        return true;
    }

    // A device that has changed hands may send its former wearer's backlog, or its new wearer's readings under a slow clock.
    private async Task<List<(string? PatientId, Delivery Share)>> SplitAsync(Pairing pairing, Delivery delivery, CancellationToken cancel)
    {
        var former = pairing.FormerWearer(delivery) is { } formerId ? await charts.FindAsync(formerId, cancel) : null;
        var device = former?.Monitor.Sources.GetValueOrDefault(delivery.Source);
        var shares = pairing.Split(delivery, former);
        if (device?.Clock.RevealsSlowClock(delivery.ReceivedAt, delivery.NewestMs) == true && shares.TrueForAll(share => share.PatientId != former!.Id))
        {
            await charts.ChangeAsync(former!.Id, edit => edit.Monitor.Disown(delivery.Source, delivery.ReceivedAt, delivery.NewestMs), cancel);
        }

        return shares;
    }

    // A message that cannot be stored may still hold a critical value.
    private async Task AlertOnlyAsync(Delivery? delivery, CancellationToken cancel)
    {
        try
        {
            if (delivery is null || delivery.NewestMs <= delivery.HistoryUntilMs || await pairings.FindAsync(delivery.Source, cancel) is not { } pairing)
            {
                return;
            }

            foreach (var (patientId, share) in await SplitAsync(pairing, delivery, cancel))
            {
                await charts.ChangeAsync(patientId ?? "", edit => Admission.AlertOnly(edit, share), cancel);
            }
        }
        catch (Exception error) when (!Faults.IsPassing(error))
        {
            log.LogError(error, "A quarantined message could not be checked for critical values");
        }
    }

    private void NoteHeard(DeviceMessage message, Chart chart)
    {
        if (message.Partition is { } partition)
        {
            heartbeats.Note(partition, message.ReceivedAt, chart.Id, chart.OverdueAt);
        }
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
