using Raspro.Sim.Hub;

namespace Raspro.Sim.Patients;

/// <summary>The firmware: samples a simulated patient, batches the measurements, and obeys the twin.</summary>
public sealed class Wearable
{
    /// <summary>Measurements in each message of history.</summary>
    private const int HistoryBatch = 100;

    private readonly DeviceLink link;
    private readonly PatientScript script;
    private readonly TimeProvider time;
    private readonly SimulatedPatient patient;
    private readonly DateTimeOffset start;
    private readonly DateTimeOffset end;
    private readonly List<Measurement> batch = [];
    private readonly TaskCompletionSource networkBack = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TimeSpan interval;
    private DateTimeOffset next;

    private Wearable(DeviceLink link, PatientScript script)
    {
        (this.link, this.script, time, interval) = (link, script, link.Options.Time, script.Interval);
        var now = DateTimeOffset.FromUnixTimeSeconds(time.GetUtcNow().ToUnixTimeSeconds());
        next = start = now - script.History;
        end = now + script.Duration ?? DateTimeOffset.MaxValue;
        patient = new SimulatedPatient(script, start);
    }

    /// <summary>A slower rate makes batches smaller, so that no measurement waits longer than the script meant it to.</summary>
    private int BatchSize => (int)Math.Clamp(script.Batch * (script.Interval / interval), 1, script.Batch);

    /// <summary>Measures for the script's duration, then waits until the hub has acknowledged everything.</summary>
    public static Task RunAsync(DeviceLink link, PatientScript script, CancellationToken cancellation = default) =>
        new Wearable(link, script).RunAsync(cancellation);

    private async Task RunAsync(CancellationToken cancellation)
    {
        try
        {
            var begun = time.GetUtcNow();
            FollowNetwork(begun);
            MeasureUntil(begun, HistoryBatch);
            Send();
            for (var now = begun; now < end; now = time.GetUtcNow())
            {
                cancellation.ThrowIfCancellationRequested();
                var networkChange = FollowNetwork(now);
                MeasureUntil(now, BatchSize);
                var wishes = link.Twin.Take();
                Obey(wishes, now);

                // One wake-up for each message, not each measurement, is what lets thousands of devices share a core.
                var full = next + (interval * Math.Max(0, BatchSize - batch.Count - 1));
                var wait = new[] { full, end, networkChange, now.AddDays(1) }.Min() - now;
                var woken = Task.WhenAny(wishes.Changed, Task.Delay(wait + TimeSpan.FromMilliseconds(1), time, cancellation));
                await (link.Connected.IsCompletedSuccessfully ? woken : await Task.WhenAny(woken, link.Connected));
            }

            MeasureUntil(end, BatchSize);
        }
        finally
        {
            Send();
            networkBack.TrySetResult();
        }

        await link.FlushAsync(cancellation);
    }

    /// <returns>When the network next goes or returns.</returns>
    private DateTimeOffset FollowNetwork(DateTimeOffset now)
    {
        if (!script.Scenario.Offline || now - start >= script.Recovery)
        {
            networkBack.TrySetResult();
            return DateTimeOffset.MaxValue;
        }

        if (now - start < script.Onset)
        {
            return start + script.Onset;
        }

        link.GoOffline(networkBack.Task);
        return script.Recovery == TimeSpan.MaxValue ? DateTimeOffset.MaxValue : start + script.Recovery;
    }

    private void Obey(Twin.Wishes wishes, DateTimeOffset now)
    {
        var wanted = wishes.SamplingInterval ?? script.Interval;
        if (wanted != interval)
        {
            Send();
            next = new[] { next - interval + wanted, WholeMilliseconds(now) }.Max();
            interval = wanted;
        }

        if (wishes.RemeasureId is { } id)
        {
            if (!wishes.AlreadyMeasured)
            {
                Send();
                batch.Add(patient.Measure(WholeMilliseconds(now), requested: true));
                Send();
            }

            link.Report("remeasured", id);
        }
    }

    private static DateTimeOffset WholeMilliseconds(DateTimeOffset at) => DateTimeOffset.FromUnixTimeMilliseconds(at.ToUnixTimeMilliseconds());

    private void MeasureUntil(DateTimeOffset now, int batchSize)
    {
        for (; next <= now && next < end; next += interval)
        {
            batch.Add(patient.Measure(next));

            // A waveform is large, so it is not held for a batch.
            if (batch.Count >= batchSize || batch[^1].Extras is not null)
            {
                Send();
            }
        }
    }

    private void Send()
    {
        if (batch.Count > 0)
        {
            _ = link.SendAsync(batch);
            batch.Clear();
        }
    }
}
