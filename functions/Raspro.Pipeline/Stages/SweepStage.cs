using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage.Formats;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Stages;

/// <summary>
/// The service's check on itself: it records that it is running, looks for an outage and for overdue timers, and carries an upgrade on.
/// No patient's timer depends on it, and on an ordinary run it reads no chart.
/// </summary>
public sealed class SweepStage(OutageWatch outages, TimerWatchdog watchdog, Upgrade upgrade)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    public async Task RunAsync(CancellationToken cancel)
    {
        using var activity = Instruments.Traces.StartActivity("sweep");
        await Task.WhenAll(WatchAsync(cancel), upgrade.RunAsync(cancel));
        Instruments.Sweeps.Add(1);
    }

    private async Task WatchAsync(CancellationToken cancel)
    {
        if (await outages.SweepAsync(cancel) is { } lastRunAt)
        {
            await watchdog.RunAsync(lastRunAt, cancel);
        }
    }
}
