using Raspro.Clinical.Readings;

namespace Raspro.Pipeline.Ingest;

/// <summary>One message as the hub took it. <c>DeviceId</c> is the authenticated sender, and <c>ReceivedAt</c> the hub's arrival time.</summary>
public sealed record DeviceMessage(string DeviceId, byte[] Body, DateTimeOffset ReceivedAt)
{
    /// <summary>Read again from the hub or the quarantine, so that old readings in it are history and nobody is texted about them.</summary>
    public bool Replayed { get; init; }

    /// <summary>The hub's partition that it came through. Null for a message that is sent through again.</summary>
    public string? Partition { get; init; }
}

/// <summary>A value as it was sent, before a plan says whether it is valid. NaN stands for anything that is not a number.</summary>
public readonly record struct SentValue(long TimeMs, string Key, double Value, string? Unit = null, ReadingFlags Flags = ReadingFlags.None);

/// <summary>A pulse waveform. It vouches for, or casts doubt on, the values measured at the same time.</summary>
public sealed record SentPulse(long TimeMs, double RateHz, double[] Samples, double? CuffHr);

/// <summary>Beat intervals in milliseconds. The last beat is at <c>TimeMs</c>.</summary>
public sealed record SentBeats(long TimeMs, double[] IntervalsMs);

/// <summary>What one message or form holds for one patient.</summary>
public sealed record Delivery(DateTimeOffset ReceivedAt, IReadOnlyList<SentValue> Values)
{
    public IReadOnlyList<SentPulse> Pulses { get; init; } = [];

    public IReadOnlyList<SentBeats> Beats { get; init; } = [];

    /// <summary>The device's id, or <see cref="Clinical.Alerts.Sources.Source.ByHand"/>.</summary>
    public string Source { get; init; } = Clinical.Alerts.Sources.Source.ByHand;

    /// <summary>Null for what no device sent.</summary>
    public MessageIdentity? Identity { get; init; }

    /// <summary>A delivery with nothing after this measured time is history: it is stored and assessed, and nobody is texted.</summary>
    public long? HistoryUntilMs { get; init; }

    /// <summary>The newest measured time in it. Its arrival, when it is empty.</summary>
    internal long NewestMs => Times().DefaultIfEmpty(ReceivedAt.ToUnixTimeMilliseconds()).Max();

    /// <summary>Its measured times. Where the device's clock is good, a note that came with no time is left out.</summary>
    internal IEnumerable<long> Times()
    {
        var timed = Values.Where(value => Identity?.ClockReplaced != false || !value.Flags.HasFlag(ReadingFlags.ClockReplaced));
        return timed.Select(value => value.TimeMs).Concat(Pulses.Select(pulse => pulse.TimeMs)).Concat(Beats.Select(beats => beats.TimeMs));
    }

    /// <summary>The part that was measured at certain times.</summary>
    internal Delivery Where(Func<long, bool> at) => this with
    {
        Values = [.. Values.Where(value => at(value.TimeMs))],
        Pulses = [.. Pulses.Where(pulse => at(pulse.TimeMs))],
        Beats = [.. Beats.Where(beats => at(beats.TimeMs))],
    };
}

/// <summary>What a resend can be known by.</summary>
/// <param name="Id">A hash of the message's <c>id</c>, where it has one.</param>
/// <param name="Count">A hash of its <c>id</c>, <c>t</c> and <c>uptime</c>, any of which may count messages. Null with neither of the first two.</param>
/// <param name="BodyHash">Of the whole message.</param>
/// <param name="ClockReplaced">Whether arrival time stands in, so that its times cannot show a resend.</param>
public sealed record MessageIdentity(string? Id, string? Count, string BodyHash, bool ClockReplaced);
