using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Storage.Formats;

/// <summary>Brings what an earlier release stored under this one's timers, while the service runs. Each sweep does a part.</summary>
public sealed class Upgrade(
    UpgradeProgress progress, ChartCensus census, DailyRounds rounds, Format1Leftovers leftovers, TimeProvider clock)
{
    /// <summary>Workers of the earlier release are expected for this long after the last of its charts was seen.</summary>
    public static readonly TimeSpan LongestOverlap = TimeSpan.FromDays(1);

    public async Task RunAsync(CancellationToken cancel)
    {
        var state = await progress.ReadAsync(cancel);
        if (state.After is not null || state.NextAt <= clock.GetUtcNow())
        {
            state = await census.ContinueAsync(state, cancel);
            await (state.After is null ? rounds.ArmAllAsync(cancel) : Task.CompletedTask);
        }

        if (state.FirstFoundAt is { } beganAt && clock.GetUtcNow() - state.LastFoundAt < LongestOverlap)
        {
            await leftovers.TakeOverAsync(beganAt, cancel);
        }
    }
}
