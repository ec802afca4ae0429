using Raspro.Households.Running;

namespace Raspro.Households.Generation;

/// <summary>Turns a device's rows into the messages that arrive: batches, uploads of a backlog, and resends.</summary>
/// <param name="changesHands">Then nothing is resent late, when it could pass for the next wearer's.</param>
internal sealed class Sender(Dice dice, Device device, DateTimeOffset start, bool changesHands)
{
    private int sent;

    public List<Step> Send(List<Reading[]> rows)
    {
        List<Step> steps = [];
        foreach (var batch in rows.GroupBy(BatchOf))
        {
            if (batch.Key.Backlog is { } backlog)
            {
                steps.AddRange(Upload([.. batch], backlog));
            }
            else
            {
                steps.Add(Message([.. batch], batch.Last()[0].TakenAt + device.Latency));
            }
        }

        // With neither a time nor an id, a message that comes again is a new reading.
        if (device is not { Clock: ClockKind.Missing, Ids: IdKind.None })
        {
            var resent = steps.Cast<MessageArrived>().Where(_ => dice.Chance(device.Streams ? 0.02 : 0.25)).ToList();
            steps.AddRange(resent.Select(Resend));
        }

        return steps;
    }

    private (Trouble? Backlog, long Slot, DateTimeOffset? ClockUpsetAt) BatchOf(Reading[] row)
    {
        var trouble = device.TroubleAt(row[0].TakenAt);
        if (trouble is { IsBacklog: true })
        {
            return (trouble, 0, null);
        }

        var ticks = (row[0].TakenAt - start).Ticks;
        var goesAlone = device.Clock is ClockKind.Missing or ClockKind.Freezing || trouble is { IsBurst: true, Unbatched: true };
        return (null, goesAlone ? ticks : ticks - (ticks % device.SendsEvery.Ticks), row[0].ClockUpsetAt);
    }

    // Up to four messages, a second apart.
    private IEnumerable<Step> Upload(Reading[][] rows, Trouble backlog)
    {
        var parts = rows.Chunk((rows.Length / dice.Between(1, 4)) + 1).ToList();
        if (backlog.Kind == TroubleKind.ReversedBacklog)
        {
            parts.Reverse();
        }

        return parts.Select((part, index) => Message(part, backlog.Until.AddSeconds(index)));
    }

    private MessageArrived Message(Reading[][] rows, DateTimeOffset at)
    {
        var id = device.Ids switch
        {
            IdKind.Unique => $"m{++sent}",
            IdKind.Constant => device.Id,
            _ => null,
        };

        // Where neither the id nor the time moves, only the uptime tells an equal value from a resend.
        var needsUptime = device.Ids == IdKind.Constant || device.Clock == ClockKind.Freezing;
        var uptime = needsUptime ? (int)(at - start).TotalSeconds : (int?)null;
        var json = Telemetry.Write(rows, id, uptime, device.WritesIsoTimes);
        return new MessageArrived(at, device.Id, json, [.. rows.SelectMany(row => row)]);
    }

    // A resend arrives a millisecond after the timers have run, so that a text at that instant can have no other cause.
    private MessageResent Resend(MessageArrived original)
    {
        var isRecognisableLater = device.Clock == ClockKind.Running || (device is { Streams: false, Ids: IdKind.Unique });
        var delay = isRecognisableLater && !changesHands && dice.Chance(0.6) ? dice.Minutes(0, 10) : Zero;
        var at = Grid.After(start, original.At + delay).AddMilliseconds(1);
        return new MessageResent(at, device.Id, original.Json);
    }
}
