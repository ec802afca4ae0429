namespace Raspro.Households.Generation;

internal enum ClockKind
{
    /// <summary>It keeps pace with true time, at some offset.</summary>
    Running,

    /// <summary>It counts from 1970.</summary>
    Unset,

    /// <summary>Messages have no <c>t</c>.</summary>
    Missing,

    /// <summary>It runs until <see cref="Device.FreezesAt"/>, and then gives one time for ever.</summary>
    Freezing,
}

internal enum IdKind
{
    None,
    Unique,
    Constant,
}

internal enum TroubleKind
{
    /// <summary>Readings at 1 Hz.</summary>
    Burst,

    /// <summary>A burst with a second or two of a critical value.</summary>
    Stray,

    /// <summary>A burst with one critical value, a minute of nothing, and another.</summary>
    Hole,

    /// <summary>Nothing is measured.</summary>
    Gap,

    /// <summary>One sensor is left out of the messages.</summary>
    Dropout,

    /// <summary>One sensor sends marks for no signal.</summary>
    NoSignal,

    /// <summary>Readings are kept, and uploaded at the end, oldest first.</summary>
    Backlog,

    /// <summary>The same, newest first.</summary>
    ReversedBacklog,

    /// <summary>The clock steps at the start.</summary>
    ClockStep,
}

/// <summary>It includes <c>From</c> and excludes <c>Until</c>.</summary>
internal sealed record Trouble(TroubleKind Kind, DateTimeOffset From, DateTimeOffset Until, Sensor Sensor)
{
    /// <summary>Each reading of a burst is a message of its own.</summary>
    public bool Unbatched { get; init; }

    public bool IsBurst => Kind is TroubleKind.Burst or TroubleKind.Stray or TroubleKind.Hole;

    public bool IsBacklog => Kind is TroubleKind.Backlog or TroubleKind.ReversedBacklog;
}

/// <summary>A time for which one patient wears a device.</summary>
internal sealed record Wearing(string Patient, Body Body, DateTimeOffset From, DateTimeOffset Until);

/// <param name="Pace">The time between readings.</param>
/// <param name="SendsEvery">The time between messages.</param>
internal sealed record Device(string Id, IReadOnlyList<Sensor> Sensors, TimeSpan Pace, TimeSpan SendsEvery)
{
    public ClockKind Clock { get; init; }

    /// <summary>Negative when the clock is slow.</summary>
    public TimeSpan ClockOffset { get; init; }

    public DateTimeOffset? FreezesAt { get; init; }

    public bool WritesIsoTimes { get; init; }

    public IdKind Ids { get; init; }

    /// <summary>From a message's last reading to its arrival. It is fixed, so that arrivals are spaced as the readings are.</summary>
    public TimeSpan Latency { get; init; }

    /// <summary>In order of time. They never overlap.</summary>
    public IReadOnlyList<Trouble> Troubles { get; init; } = [];

    public bool Streams => Pace <= FromMinutes(1);

    public Trouble? TroubleAt(DateTimeOffset at)
    {
        for (var i = 0; i < Troubles.Count; i++)
        {
            if (at >= Troubles[i].From && at < Troubles[i].Until)
            {
                return Troubles[i];
            }
        }

        return null;
    }

    public override string ToString()
    {
        var troubles = Troubles.Select(trouble => $"; {trouble.Kind} ({trouble.Sensor}) {trouble.From:HH:mm:ss}-{trouble.Until:HH:mm:ss}");
        var clock = $"clock {Clock} {ClockOffset} {FreezesAt:HH:mm:ss}".TrimEnd();
        return $"{Id}: {string.Join('+', Sensors)} every {Pace}, sent every {SendsEvery}, {clock}, ids {Ids}{string.Concat(troubles)}";
    }
}
