using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Operations;

public enum HealthStatus
{
    Ok,
    StorageUnreachable,
    SweepStopped,
}

/// <summary>One read that shows both that storage answers and that the sweep runs.</summary>
public sealed class Health(Tables tables, TimeProvider clock)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public async Task<HealthStatus> ReadAsync(CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(Patience);
        try
        {
            var sweep = await tables.Sweep.FindAsync(OutageWatch.Partition, Tables.Only, limit.Token);
            return clock.GetUtcNow() - sweep?.LastRunAt <= LongestPause ? HealthStatus.Ok : HealthStatus.SweepStopped;
        }
        catch (Exception error) when (error is not NewerFormatException && Faults.IsPassing(error) && !cancel.IsCancellationRequested)
        {
            return HealthStatus.StorageUnreachable;
        }
    }
}
