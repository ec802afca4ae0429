using Raspro.Clinical.Readings;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Ingest;

/// <summary>
/// Tells one device's resends from its new readings. A message is marked by its time, or without a usable clock by its <c>id</c>, and one with
/// the mark and values of the last is a resend. But a clock can freeze and an id can be constant. A mark that comes with other values, or
/// far more often than a message is resent, is stuck: arrival time then stands in, and every message counts.
/// </summary>
public sealed class RepeatWatch
{
    private const int FingerprintsKept = 32;

    // A device may send several messages within one second of its clock.
    private const long SameMomentMs = 2000;

    // The same message this often, over this long, is no resend.
    private const int StuckArrivals = 5;
    private const long StuckMs = 10_000;

    /// <summary>The newest mark, and what first came with it.</summary>
    public MarkedMessage? First { get; set; }

    public long LastArrivalMs { get; set; }

    /// <summary>Of that mark, at different times.</summary>
    public int Arrivals { get; set; }

    /// <summary>The first message with a mark that proved stuck. It outlives one other mark, which may be an old message resent.</summary>
    public MarkedMessage? StuckFrom { get; set; }

    public MessageIdentity? LastIdentity { get; set; }

    /// <summary>Arrivals in a row of that very message.</summary>
    public int Identical { get; set; }

    /// <summary>Whether something in its messages has been seen to count them, so that an identical one is a resend whatever its mark.</summary>
    public bool Counts { get; set; }

    /// <summary>Of the last messages whose times could not show a resend.</summary>
    public List<string> Fingerprints { get; init; } = [];

    /// <summary>Returns the delivery to store, or null for a resend. One with true times is always returned: the log knows its readings.</summary>
    internal Delivery? Take(Delivery delivery)
    {
        if (delivery.Identity is not { } identity)
        {
            return delivery;
        }

        var arrivalMs = delivery.ReceivedAt.ToUnixTimeMilliseconds();
        var message = Mark(delivery, identity);
        if (arrivalMs > LastArrivalMs)
        {
            Note(message, identity, arrivalMs);
        }

        var isStuck = message is not null && message.Mark == StuckFrom?.Mark && arrivalMs > StuckFrom.ArrivalMs;
        var hasTrueTimes = !isStuck && !identity.ClockReplaced;
        if (hasTrueTimes && Arrivals <= 1)
        {
            return delivery;
        }

        // Without an id to trust, only the hub's own repeat, which keeps its arrival time, can be told from a new reading of the same value.
        var trustsId = Counts || (identity.Id is not null && !isStuck);
        var fingerprint = StoredJson.Hash($"{delivery.Source} {(trustsId ? "" : RowKeys.Time(delivery.ReceivedAt))} {identity.BodyHash}")[..12];
        var isResend = !Remember(fingerprint) || (isStuck && Counts && identity.BodyHash == StuckFrom!.BodyHash);

        // A time that has come twice may yet prove frozen, which is why its messages are remembered too.
        if (hasTrueTimes)
        {
            return delivery;
        }

        if (isResend)
        {
            return null;
        }

        return identity.ClockReplaced ? delivery : AtArrival(delivery);
    }

    /// <summary>Whether a message's time is that of a frozen clock, and so says nothing of who wore the device.</summary>
    internal bool IsFrozen(Delivery delivery) =>
        delivery.Identity is { ClockReplaced: false } identity && Mark(delivery, identity) is { } message
        && (message.Mark == StuckFrom?.Mark || (message.Mark == First?.Mark && ShowsStuck(message)));

    private static MarkedMessage? Mark(Delivery delivery, MessageIdentity identity)
    {
        var newestMs = delivery.NewestMs;
        var mark = identity.ClockReplaced ? identity.Id : FormattableString.Invariant($"t{newestMs}");
        if (mark is null || delivery.Values.Count == 0)
        {
            return null;
        }

        var vitals = delivery.Values.Where(value => !TelemetryParser.Housekeeping.Contains(value.Key)).ToList();
        var sensors = vitals.Select(value => value.Key).Distinct();
        var newest = vitals.Where(value => value.TimeMs == newestMs).Select(value => FormattableString.Invariant($"{value.Key} {value.Value}"));
        var arrivalMs = delivery.ReceivedAt.ToUnixTimeMilliseconds();
        return new MarkedMessage(mark, arrivalMs, ShortHash(sensors), ShortHash(newest), identity.BodyHash);
    }

    private static string ShortHash(IEnumerable<string> words) => StoredJson.Hash(string.Join(' ', words.Order(StringComparer.Ordinal)))[..8];

    private static Delivery AtArrival(Delivery delivery)
    {
        var byMs = delivery.ReceivedAt.ToUnixTimeMilliseconds() - delivery.NewestMs;
        SentValue Move(SentValue value) => value with { TimeMs = value.TimeMs + byMs, Flags = value.Flags | ReadingFlags.ClockReplaced };
        return delivery with
        {
            Values = [.. delivery.Values.Select(value => value.Flags.HasFlag(ReadingFlags.ClockReplaced) ? value : Move(value))],
            Pulses = [.. delivery.Pulses.Select(pulse => pulse with { TimeMs = pulse.TimeMs + byMs })],
            Beats = [.. delivery.Beats.Select(beats => beats with { TimeMs = beats.TimeMs + byMs })],
        };
    }

    // Returns false when it is known already.
    private bool Remember(string fingerprint)
    {
        if (Fingerprints.Contains(fingerprint))
        {
            return false;
        }

        Fingerprints.Add(fingerprint);
        Fingerprints.RemoveRange(0, Math.Max(0, Fingerprints.Count - FingerprintsKept));
        return true;
    }

    private void Note(MarkedMessage? message, MessageIdentity identity, long arrivalMs)
    {
        LastArrivalMs = arrivalMs;
        if (Counts && identity == LastIdentity && identity.Id is not null)
        {
            return;
        }

        // Without an id, a count that stops has frozen if the same message then comes too often.
        var hasMoved = identity.Count is not null && LastIdentity is not null && identity.Count != LastIdentity.Count;
        Identical = identity == LastIdentity ? Math.Min(Identical + 1, StuckArrivals) : 1;
        Counts = Identical == 1 ? hasMoved : Counts && Identical < StuckArrivals;
        LastIdentity = identity;
        if (message is null || (Counts && Identical > 1))
        {
            return;
        }

        if (message.Mark != First?.Mark)
        {
            var staysStuck = StuckFrom?.Mark == message.Mark || StuckFrom?.Mark == First?.Mark;
            StuckFrom = staysStuck ? StuckFrom : null;
            First = message;
            Arrivals = 1;
            return;
        }

        if (message.Mark != StuckFrom?.Mark && ShowsStuck(message))
        {
            StuckFrom = First;
        }

        Arrivals = Math.Min(Arrivals + 1, StuckArrivals);
    }

    private bool ShowsStuck(MarkedMessage message)
    {
        var sinceMs = message.ArrivalMs - First!.ArrivalMs;
        var hasOtherValues = message.Sensors == First.Sensors && message.Values != First.Values;
        return (hasOtherValues && sinceMs >= SameMomentMs) || (Arrivals + 1 >= StuckArrivals && sinceMs >= StuckMs);
    }
}

/// <summary><c>Sensors</c> is a hash of the sensors' keys, and <c>Values</c> of their newest values.</summary>
public sealed record MarkedMessage(string Mark, long ArrivalMs, string Sensors, string? Values = null, string? BodyHash = null);
