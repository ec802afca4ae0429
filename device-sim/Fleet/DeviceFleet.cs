using System.Collections.Concurrent;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Fleet;

/// <param name="Devices">Devices started.</param>
/// <param name="Sent">Messages, not counting resends.</param>
/// <param name="Acknowledged">Messages that the hub acknowledged.</param>
/// <param name="Connections">Sign-ins, renewals included.</param>
/// <param name="Failed">Devices that were refused or gave up.</param>
public sealed record FleetSummary(int Devices, long Sent, long Acknowledged, long Connections, int Failed);

/// <summary>Runs many devices side by side. One that fails does not stop the others.</summary>
public sealed class DeviceFleet(LinkOptions options)
{
    /// <summary>How long a cancelled device may take to send what it still holds.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(3);

    private readonly ConcurrentQueue<DeviceLink> links = new();
    private readonly ConcurrentQueue<Exception> failures = new();

    /// <summary>Devices started each second. IoT Hub's smallest tiers admit 100 new connections a second.</summary>
    public double StartsPerSecond { get; init; } = 100;

    /// <summary>The totals so far.</summary>
    public FleetSummary Summary =>
        new(
            links.Count,
            links.Sum(link => (long)link.Sent),
            links.Sum(link => (long)link.Acknowledged),
            links.Sum(link => (long)link.Connections),
            failures.Count);

    public IReadOnlyCollection<Exception> Failures => failures;

    /// <summary>Calls <paramref name="drive"/> with each device's link and position. Cancelling ends the run without an exception.</summary>
    public async Task<FleetSummary> RunAsync(IReadOnlyList<DeviceIdentity> devices, Func<DeviceLink, int, Task> drive, CancellationToken cancellation = default)
    {
        await Task.WhenAll(devices.Select(async (identity, index) =>
        {
            try
            {
                await Task.Delay(TimeSpan.FromSeconds(index / StartsPerSecond), options.Time, cancellation);
                await RunOneAsync(identity, link => drive(link, index), cancellation);
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                // The summary shows what was left unacknowledged.
            }
            catch (Exception error) when (error is SetupException or TimeoutException)
            {
                failures.Enqueue(error);
                if (devices.Count > 1)
                {
                    options.Warn?.Invoke(error.Message);
                }
            }
        }));
        return Summary;
    }

    private async Task RunOneAsync(DeviceIdentity identity, Func<DeviceLink, Task> drive, CancellationToken cancellation)
    {
        await using var link = new DeviceLink(identity, options);
        links.Enqueue(link);
        try
        {
            await drive(link);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            using var deadline = new CancellationTokenSource(Farewell, options.Time);
            await link.FlushAsync(deadline.Token);
        }
    }
}
