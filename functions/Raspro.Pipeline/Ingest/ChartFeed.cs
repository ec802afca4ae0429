using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Stages;

namespace Raspro.Pipeline.Ingest;

/// <summary>The part of a message that is one patient's.</summary>
internal sealed record Share(DeviceMessage Message, Delivery Delivery);

/// <summary>What came of adding shares to a chart.</summary>
/// <param name="Outcomes">One for each share that was stored, from the first on. The rest did not fit in the write.</param>
/// <param name="IsStale">The chart knows a newer pairing of the device, so nothing was stored.</param>
internal sealed record Fed(List<Admitted> Outcomes, bool IsStale);

/// <summary>Adds one device's messages to a patient's chart in one write, and sends on the work that they leave.</summary>
public sealed class ChartFeed(ChartStore charts, Admission admission, ChartCache cache, StageQueues queues, HubHeartbeats heartbeats)
{
    /// <summary>Null when there is no such patient.</summary>
    /// <param name="patientId">Whose they are.</param>
    /// <param name="shares">In the order of their arrival.</param>
    /// <param name="remembered">The pairing that named the patient, if it came from memory.</param>
    /// <param name="onClosedWindows">Gets the patient when they have windows for the Summarize stage.</param>
    /// <param name="cancel">Stops the work.</param>
    internal async Task<Fed?> AddAsync(
        string patientId, IReadOnlyList<Share> shares, Pairing? remembered, Action<string> onClosedWindows, CancellationToken cancel)
    {
        var fed = new Fed([], IsStale: false);

        // Waveforms and beats are written beside the chart, before its ETag could show that the device has changed hands.
        var earlier = shares.All(share => share.Delivery is { Pulses: [], Beats: [] }) ? cache.TakeForIngest(patientId) : null;
        if (await charts.SaveAsync(patientId, earlier, async edit => fed = await AdmitAsync(edit, shares, remembered, cancel), cancel)
            is not { } saved)
        {
            return null;
        }

        await queues.SendOnAsync([saved with { Summarize = false }], cancel);
        fed.Outcomes.ForEach(Admission.Count);

        // A repeat may mean that the first try was saved and then failed to enqueue.
        var isRepeat = fed.Outcomes.Exists(outcome => outcome.Added == 0);
        if (saved.Summarize || (isRepeat && saved.Chart.Intake.HasClosedWindows))
        {
            onClosedWindows(patientId);
        }

        if (shares.Take(fed.Outcomes.Count).LastOrDefault()?.Message is { Partition: { } partition } last)
        {
            heartbeats.Note(partition, last.ReceivedAt, patientId, saved.Chart.OverdueAt);
        }

        cache.Remember(saved.Row);
        return fed;
    }

    private async Task<Fed> AdmitAsync(ChartEdit edit, IReadOnlyList<Share> shares, Pairing? remembered, CancellationToken cancel)
    {
        var chart = edit.Chart;
        if (chart.Devices.GetValueOrDefault(shares[0].Message.DeviceId)?.Version > remembered?.Version)
        {
            return new Fed([], IsStale: true);
        }

        chart.Intake.HubPartition = shares[0].Message.Partition ?? chart.Intake.HubPartition;
        List<Admitted> outcomes = [await admission.AdmitAsync(edit, shares[0].Delivery, cancel)];
        foreach (var share in shares.Skip(1).TakeWhile(_ => chart.Intake.Recent.Length <= ReadingLog.MostRecentBytes / 2))
        {
            // The alert core sees each message as it would have seen it alone.
            await charts.DispatchAsync(edit, cancel);
            outcomes.Add(await admission.AdmitAsync(edit, share.Delivery, cancel));
        }

        return new Fed(outcomes, IsStale: false);
    }
}
