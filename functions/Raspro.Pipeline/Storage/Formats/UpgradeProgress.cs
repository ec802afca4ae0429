namespace Raspro.Pipeline.Storage.Formats;

/// <summary>How far the census of charts has got. It is stored after each page, so any worker can go on from it.</summary>
public sealed record CensusState
{
    /// <summary>The last patient of the pass that is under way. Null between passes.</summary>
    public string? After { get; init; }

    /// <summary>Charts without a live wake that this pass, or else the last, has found.</summary>
    public int Found { get; init; }

    /// <summary>When the next pass begins.</summary>
    public DateTimeOffset NextAt { get; init; }

    /// <summary>When a chart without a live wake was first found, after at least a day with none.</summary>
    public DateTimeOffset? FirstFoundAt { get; init; }

    public DateTimeOffset? LastFoundAt { get; init; }

    /// <summary>A whole pass has found every chart armed, and so listed in the triage table.</summary>
    public bool Complete { get; init; }
}

/// <summary>The stored state of the upgrade.</summary>
public sealed class UpgradeProgress(Tables tables)
{
    private const string Partition = "census";

    // Only a restore undoes this, and the service is stopped for that.
    private bool isComplete;

    public async Task<CensusState> ReadAsync(CancellationToken cancel) =>
        await tables.Census.FindAsync(Partition, Tables.Only, cancel) ?? new CensusState();

    /// <summary>Whether every chart has its wake and its triage rows.</summary>
    public async ValueTask<bool> IsCompleteAsync(CancellationToken cancel) => isComplete = isComplete || (await ReadAsync(cancel)).Complete;

    // Two sweeps that overlap only repeat a page.
    internal async Task WriteAsync(CensusState state, CancellationToken cancel)
    {
        await tables.Census.PutAsync(Partition, Tables.Only, state, cancel);
        isComplete = state.Complete;
    }
}
