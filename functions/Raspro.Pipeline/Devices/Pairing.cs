using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;

namespace Raspro.Pipeline.Devices;

/// <summary>Whose a device is, and whose it was.</summary>
public sealed class Pairing
{
    public int Version { get; set; }

    /// <summary>Oldest first.</summary>
    public List<Wearer> Wearers { get; init; } = [];

    public string? PatientId => Wearers.LastOrDefault()?.PatientId;

    /// <summary>Who wore it at a time. The first wearer also owns what it measured before it was paired.</summary>
    public string? PatientAt(long timeMs) => (Wearers.LastOrDefault(wearer => wearer.FromMs <= timeMs) ?? Wearers.FirstOrDefault())?.PatientId;

    /// <summary>
    /// The patient who had the device before its present wearer, when a message's times are from before it changed hands. Their chart knows
    /// its clock, and so whether the message is a backlog or comes from a slow clock. Null when there is no such question.
    /// </summary>
    internal string? FormerWearer(Delivery delivery)
    {
        var isEarlier = Wearers.Count > 1 && delivery.Times().Any(timeMs => timeMs < Wearers[^1].FromMs);
        return isEarlier ? Wearers.SkipLast(1).LastOrDefault(wearer => wearer.PatientId is not null)?.PatientId : null;
    }

    /// <summary>Splits a message among those who wore the device. A null patient is nobody.</summary>
    /// <param name="delivery">The message.</param>
    /// <param name="former">The <see cref="FormerWearer"/>'s chart.</param>
    internal List<(string? PatientId, Delivery Share)> Split(Delivery delivery, Chart? former)
    {
        var arrivalMs = delivery.ReceivedAt.ToUnixTimeMilliseconds();
        if (former?.Intake.Senders.GetValueOrDefault(delivery.Source)?.Repeats.IsFrozen(delivery) == true)
        {
            return [(PatientAt(arrivalMs), delivery)];
        }

        var formerClock = former?.Monitor.Sources.GetValueOrDefault(delivery.Source)?.Clock;
        var offsetMs = Math.Max(0, formerClock?.OffsetAfter(arrivalMs, delivery.NewestMs) ?? 0);
        var hasSent = formerClock?.ArrivalMs is not null;

        // A time from before anyone had the device, when it has sent nothing since, shows a slow clock on its present wearer.
        string? WearerAt(long timeMs) => !hasSent && PatientId is not null && timeMs < Wearers[0].FromMs ? PatientId : PatientAt(timeMs + offsetMs);
        var wearers = delivery.Times().DefaultIfEmpty(arrivalMs).Select(WearerAt).Distinct().ToList();
        return wearers is [var only] ? [(only, delivery)] : wearers.ConvertAll(wearer => (wearer, delivery.Where(timeMs => WearerAt(timeMs) == wearer)));
    }
}

/// <summary>A null patient is a time when the device was nobody's.</summary>
public sealed record Wearer(string? PatientId, long FromMs);
