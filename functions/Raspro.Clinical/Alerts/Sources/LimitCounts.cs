using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Sources;

/// <summary>
/// How long a sensor's readings have been beyond each limit. A reading beyond a limit adds its time, up to the limit's duration,
/// and one within it takes time off. So a few normal values delay a count and do not restart it, and a few abnormal ones come to nothing.
/// </summary>
public sealed class LimitCounts
{
    // A symbol whose own duration is no longer than this is grave.
    private const long GraveMs = 5 * 60_000;

    /// <summary>Only the counts that are running.</summary>
    public List<LimitCount> Running { get; init; } = [];

    internal bool IsEmpty => Running.Count == 0;

    internal void Clear(bool keepSymbols = false) => Running.RemoveAll(keepSymbols ? count => Position.IsCritical(count.Limit) : _ => true);

    /// <summary>Takes a reading. Returns true when it starts a count.</summary>
    internal bool Take(Position position, long standsForMs, SensorPlan sensor)
    {
        for (var i = Running.Count - 1; i >= 0; i--)
        {
            ref var count = ref CollectionsMarshal.AsSpan(Running)[i];
            if (position.IsBeyond(count.Limit))
            {
                count.Ms = Math.Min(count.Ms + standsForMs, sensor.DurationMs(count.Limit));
                continue;
            }

            // A grave limit's count gains whenever over a third of the readings are beyond it; any other, over half.
            var isGrave = Position.IsCritical(count.Limit) || sensor.OwnDurationMs(count.Limit) <= GraveMs;
            count.Ms -= isGrave ? standsForMs / 2 : standsForMs;

            // A count starts at nothing, so a grave one must outlive one reading within the limit, or 74, 96, 74, 96 would never add up.
            if (count.Ms <= (isGrave ? -standsForMs : 0))
            {
                Running.RemoveAt(i);
            }
        }

        var running = Running.Count;
        for (var depth = 1; depth <= Math.Abs(position.Level); depth++)
        {
            Start(depth * Math.Sign(position.Level));
        }

        if (position.CriticalSide != 0)
        {
            Start(Position.Critical * position.CriticalSide);
        }

        return Running.Count > running;
    }

    /// <summary>Of the limits that a reading is beyond, the furthest whose duration has passed.</summary>
    /// <param name="position">The newest reading's.</param>
    /// <param name="sensor">Gives the durations.</param>
    /// <param name="checkMs">
    /// The length of a spot check. Where that was too short for a duration, it is enough that most of the check was beyond the limit.
    /// </param>
    /// <param name="longestMs">A symbol whose own duration is longer than this must last, even so.</param>
    internal Position Lasted(Position position, SensorPlan sensor, long? checkMs = null, long longestMs = long.MaxValue)
    {
        var level = 0;
        var criticalSide = 0;
        foreach (var count in Running)
        {
            var durationMs = sensor.DurationMs(count.Limit);
            var hasLasted = count.Ms >= durationMs || (checkMs < durationMs && 2 * count.Ms >= checkMs && sensor.Durations.GetValueOrDefault(count.Limit) <= longestMs);
            if (!hasLasted || !position.IsBeyond(count.Limit))
            {
                continue;
            }

            if (Position.IsCritical(count.Limit))
            {
                criticalSide = position.CriticalSide;
            }
            else if (Math.Abs(count.Limit) > Math.Abs(level))
            {
                level = count.Limit;
            }
        }

        return new Position(level, criticalSide);
    }

    /// <summary>How long readings have been beyond a limit. 0 when its count is not running.</summary>
    internal long Ms(int limit) => Find(limit)?.Ms ?? 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LimitCount? Find(int limit)
    {
        foreach (var count in Running)
        {
            if (count.Limit == limit)
            {
                return count;
            }
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Start(int limit)
    {
        if (Find(limit) is null)
        {
            Running.Add(new LimitCount { Limit = limit });
        }
    }
}

/// <summary>A value, since a noisy stream starts and drops a count with every other reading.</summary>
public record struct LimitCount
{
    /// <summary>A symbol's level, or plus or minus <see cref="Position.Critical"/>.</summary>
    public required int Limit { get; init; }

    public long Ms { get; set; }
}
