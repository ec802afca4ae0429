using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Sources;

/// <summary>
/// How long a sensor's readings have been beyond each limit. A reading beyond a limit adds its time, up to the limit's duration,
/// and one within it takes time off. So a few normal values delay a count and do not restart it, and a few abnormal ones come to nothing.
/// </summary>
public sealed class LimitCounts
{
    /// <summary>Only the counts that are running.</summary>
    public List<LimitCount> Running { get; init; } = [];

    internal bool IsEmpty => Running.Count == 0;

    internal void Clear() => Running.Clear();

    /// <summary>Takes a reading. Returns true when it starts a count.</summary>
    internal bool Take(Position position, long standsForMs, SensorPlan sensor)
    {
        for (var i = Running.Count - 1; i >= 0; i--)
        {
            var count = Running[i];
            if (position.IsBeyond(count.Limit))
            {
                count.Ms = Math.Min(count.Ms + standsForMs, sensor.DurationMs(count.Limit));
                continue;
            }

            // A critical count gains whenever over a third of the readings are beyond it; any other, over half.
            count.Ms -= Position.IsCritical(count.Limit) ? standsForMs / 2 : standsForMs;
            if (count.Ms <= 0)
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
    /// The length of a run that has ended. Where that was too short for a duration, it is enough that most of the run was beyond the limit.
    /// </param>
    internal Position Lasted(Position position, SensorPlan sensor, long? checkMs = null)
    {
        var level = 0;
        var criticalSide = 0;
        foreach (var count in Running)
        {
            var durationMs = sensor.DurationMs(count.Limit);
            var hasLasted = count.Ms >= durationMs || (checkMs < durationMs && 2 * count.Ms >= checkMs);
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

    private void Start(int limit)
    {
        if (Find(limit) is null)
        {
            Running.Add(new LimitCount { Limit = limit });
        }
    }
}

public sealed class LimitCount
{
    /// <summary>A symbol's level, or plus or minus <see cref="Position.Critical"/>.</summary>
    public required int Limit { get; init; }

    public long Ms { get; set; }
}
