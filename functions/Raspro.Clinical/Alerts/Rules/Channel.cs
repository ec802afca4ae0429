using System.Runtime.CompilerServices;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>One watched sensor of one source, with the limits that its readings are held against.</summary>
internal sealed class Channel(Source source, SensorPlan sensor)
{
    private readonly ProblemName low = Name(sensor, -1);
    private readonly ProblemName high = Name(sensor, 1);

    public Source Source { get; } = source;

    /// <summary>The limits in force at its newest reading.</summary>
    public SensorPlan Sensor
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Track.AtNight && sensor.Night is { } night ? night : sensor;
    }

    public bool HasNightLimits { get; } = sensor.Night is not null;

    public bool HasDurations { get; } = sensor.Durations.Count > 0;

    public bool HasTrends { get; } = sensor.WeekMeanAbove is not null || sensor.Gains.Count > 0;

    public bool IsPulse { get; } = sensor.Key == Readings.Sensors.HeartRate;

    /// <summary>Where its newest reading lies. One that circumstances explain is beyond no limit.</summary>
    public Position Position => Track.Explained || Track.ReadingMs is null ? default : Sensor.Locate(Track.Value);

    /// <summary>Whether its last readings, and not just a stray among them, were abnormal: for a twentieth of a symbol's duration at least.</summary>
    public bool EndedAbnormal
    {
        get
        {
            // A watch often comes off just after the effort that raised the pulse.
            var position = Position;
            var leastMs = IsPulse && position.Direction > 0 ? 10 * 60_000 : 60_000;
            return Track.Counts.Running.Exists(count => position.IsBeyond(count.Limit) && Sensor.IsAbnormal(count.Limit)
                && (Track.Run == RunState.Spot || count.Ms >= Math.Max(leastMs, Sensor.DurationMs(count.Limit) / 20)));
        }
    }

    /// <summary>
    /// Whether its newest reading is beyond a critical limit. Where the plan gives durations, a high one at the end of a stream
    /// must have lasted a quarter of its own: a strap or a line that is being taken off reads high for a moment.
    /// </summary>
    public bool EndedCritical => Position.CriticalSide switch
    {
        0 => false,
        > 0 when HasDurations && Track.Streams => 4 * Track.Counts.Ms(Position.Critical) >= Sensor.DurationMs(Position.Critical),
        _ => true,
    };

    public SensorTrack Track { get; } = source.Track(sensor.Key);

    public bool IsTyped { get; } = source.Id == Source.ByHand;

    /// <summary>Null when the plan does not watch that sensor.</summary>
    public static SensorPlan? LimitsOf(string? sourceId, string sensor, CarePlan plan) =>
        (sourceId == Source.ByHand ? plan.TypedLimits : plan.DeviceLimits).GetValueOrDefault(sensor);

    /// <summary>Whether a sample is a usable one of this sensor, and not normal.</summary>
    public bool IsAbnormal(Sample sample) =>
        sample.Sensor == Sensor.Key && sample.Kind is SampleKind.Valid or SampleKind.BeyondRange && !Sensor.IsNormal(Sensor.Locate(sample.Value));

    public ProblemName Problem(int direction) => direction > 0 ? high : low;

    /// <summary>One of its times, by the service's clock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ServiceMs(long timeMs) => timeMs + Source.Clock.OffsetMs;

    private static ProblemName Name(SensorPlan sensor, int direction) =>
        new(Alerts.Problem.KeyOf(sensor.Key, direction), [sensor.Key], sensor.Definition.Label, direction);
}

/// <summary>The channels of every sensor that the sources have sent and the plan watches.</summary>
internal sealed class Channels(MonitorContext context)
{
    // Keeps the state small. It is far more than a home has.
    private const int MostChannels = 200;

    private List<Channel>? all;

    public List<Channel> All => all ??= Load();

    /// <summary>Null when the plan does not watch that sensor.</summary>
    public Channel? Open(Source source, string sensor)
    {
        foreach (var channel in All)
        {
            if (channel.Source == source && channel.Sensor.Key == sensor)
            {
                return channel;
            }
        }

        if (Channel.LimitsOf(source.Id, sensor, context.Plan) is not { } limits)
        {
            return null;
        }

        if (All.Count >= MostChannels)
        {
            ForgetOne();
        }

        All.Add(new Channel(source, limits));
        return All[^1];
    }

    /// <summary>Whether the newest reading of a sensor, from whichever source, is normal. A message that waits to be classed may be the newest.</summary>
    public bool IsNormal(string sensor)
    {
        if (All.Exists(channel => channel.Sensor.Key == sensor && channel.Source.Undecided?.Exists(channel.IsAbnormal) == true))
        {
            return false;
        }

        var sent = All.Where(channel => channel.Sensor.Key == sensor && channel.Track.ReadingMs is not null);
        return sent.MaxBy(channel => channel.Track.HeardMs) is not { } newest || newest.Sensor.IsNormal(newest.Position);
    }

    /// <summary>To stop watching a sensor does not make it normal.</summary>
    public bool IsWatchedAndNormal(string sensor) => All.Exists(channel => channel.Sensor.Key == sensor) && IsNormal(sensor);

    /// <summary>Call after the plan has changed, or a source or track was removed.</summary>
    public void Reload() => all = null;

    // One that shows nothing goes first, and of those the longest unheard. Its next reading opens it again.
    private void ForgetOne()
    {
        var channel = All.MinBy(each => (!each.Track.Counts.IsEmpty || each.Track.Doubt is not null, each.Track.HeardMs))!;
        channel.Source.Tracks.Remove(channel.Sensor.Key);
        All.Remove(channel);
    }

    private List<Channel> Load()
    {
        List<Channel> channels = [];
        foreach (var source in context.State.Sources.Values)
        {
            foreach (var sensor in source.Tracks.Keys.ToList())
            {
                if (Channel.LimitsOf(source.Id, sensor, context.Plan) is { } limits)
                {
                    channels.Add(new Channel(source, limits));
                }
                else
                {
                    source.Tracks.Remove(sensor);
                }
            }
        }

        return channels;
    }
}
