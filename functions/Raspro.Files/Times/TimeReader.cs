using Raspro.Files.Columns;
using Raspro.Files.Tables;

namespace Raspro.Files.Times;

/// <summary>Reads the time of each row, in the file's order, as Unix milliseconds.</summary>
internal sealed class TimeReader
{
    private const double SerialOfUnixEpoch = 25_569;
    private const double EarliestMs = -2.2e12, LatestMs = 1.04e13;
    private const int MostZones = 64;

    private readonly TimeLayout layout;
    private readonly NumberReader numbers;
    private readonly Dictionary<string, LocalClock?> rowZones = [];
    private readonly LocalClock? clock;
    private readonly long startMs;
    private readonly char[] joined = new char[128];

    // The last text that was scanned. The next usually differs only in its seconds.
    private readonly char[] scanned = new char[128];
    private int scannedLength;
    private int secondsAt;
    private long minuteMs;
    private bool scannedIsUtc;

    private long? previousClockMs;
    private long dayMs;
    private bool assumedUtc;

    public TimeReader(TimeLayout layout, NumberReader numbers)
    {
        (this.layout, this.numbers) = (layout, numbers);
        clock = layout.Zone is { } zone ? new LocalClock(zone, layout.NewestFirst) : null;
        if (layout.Start is { } start)
        {
            dayMs = start.DateMs(DateOrder.Ymd)!.Value;
            startMs = dayMs + (start.ClockMs ?? 0);
            startMs = start.OffsetMinutes is { } offset ? startMs - (offset * 60_000L) : layout.Form == TimeForm.Elapsed ? FromLocal(startMs, clock) : 0;
        }
    }

    /// <summary>What was assumed about zones in the rows read so far.</summary>
    public IEnumerable<string> Notes()
    {
        if (assumedUtc)
        {
            yield return "Times without a zone were read as UTC. If they are local, give --time-zone, such as --time-zone Europe/London.";
        }

        foreach (var used in rowZones.Values.Append(clock).OfType<LocalClock>())
        {
            if (used.MetRepeatedTime)
            {
                yield return $"Some times are in an hour that {used.Zone.Id} repeats. Each is read as its first pass until the file's clock goes back.";
            }

            if (used.MetSkippedTime)
            {
                yield return $"Some times are in an hour that {used.Zone.Id} skips. "
                    + "If the device keeps one offset all year, give that to --time-zone, such as +01:00.";
            }
        }
    }

    public bool TryRead(Rows row, out long timeMs)
    {
        bool isUtc;
        if (layout.Form >= TimeForm.Serial ? !TryReadNumber(row, out timeMs, out isUtc) : !TryReadText(layout.Text(row, joined), out timeMs, out isUtc))
        {
            return false;
        }

        if (isUtc)
        {
            return true;
        }

        var zone = clock;
        if (layout.ZoneColumn is { } column && Rows.Clean(row[column]) is { IsEmpty: false } name)
        {
            if (!rowZones.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out zone) && rowZones.Count < MostZones)
            {
                rowZones[name.ToString()] = zone = Zones.Find(name.ToString()) is { } found ? new LocalClock(found, layout.NewestFirst) : null;
            }

            zone ??= clock;
        }

        timeMs = FromLocal(timeMs, zone);
        return true;
    }

    private long FromLocal(long localMs, LocalClock? zone)
    {
        assumedUtc |= zone is null;
        return zone?.ToUtc(localMs) ?? localMs;
    }

    private bool TryReadText(ReadOnlySpan<char> text, out long timeMs, out bool isUtc)
    {
        var at = secondsAt;
        if (at > 0 && text.Length == scannedLength && text[at] is >= '0' and <= '5' && char.IsAsciiDigit(text[at + 1])
            && text[..at].SequenceEqual(scanned.AsSpan(0, at)) && text[(at + 2)..].SequenceEqual(scanned.AsSpan(at + 2, text.Length - at - 2)))
        {
            (timeMs, isUtc) = (minuteMs + Seconds(text, at), scannedIsUtc);
            return true;
        }

        (timeMs, isUtc) = (0, false);
        if (Stamp.Scan(text) is not { } stamp || (stamp.NeedsOrder && !layout.Surveyed)
            || (layout.Form == TimeForm.Clock ? DayOf(stamp) : stamp.DateMs(layout.Order)) is not { } date)
        {
            return false;
        }

        var offset = stamp.OffsetMinutes ?? (layout.Form == TimeForm.Clock ? layout.Start?.OffsetMinutes : null);
        (timeMs, isUtc) = (date + (stamp.ClockMs ?? 0) - ((offset ?? 0) * 60_000L), offset is not null);
        secondsAt = stamp.SecondsAt > 0 && System.Text.Ascii.IsValid(text) && text.TryCopyTo(scanned) ? stamp.SecondsAt : 0;
        (scannedLength, scannedIsUtc, minuteMs) = (text.Length, isUtc, secondsAt > 0 ? timeMs - Seconds(text, secondsAt) : 0);
        return true;
    }

    private static int Seconds(ReadOnlySpan<char> text, int at) => (((text[at] - '0') * 10) + text[at + 1] - '0') * 1000;

    /// <summary>With times of day alone, a jump of over half a day is midnight passing.</summary>
    private long? DayOf(Stamp stamp)
    {
        var step = stamp.ClockMs - previousClockMs;
        dayMs += step < -Stamp.DayMs / 2 ? Stamp.DayMs : 0;
        previousClockMs = stamp.ClockMs ?? previousClockMs;
        return stamp.HasDate ? null : dayMs;
    }

    private bool TryReadNumber(Rows row, out long timeMs, out bool isUtc)
    {
        var ms = !numbers.TryRead(row[layout.Column], out var number) ? double.NaN : layout.Form switch
        {
            TimeForm.Elapsed => startMs + (number * layout.UnitMs),
            TimeForm.Unix => number switch { < 1e8 => double.NaN, < 1e11 => number * 1000, < 1e14 => number, < 1e17 => number / 1000, _ => number / 1e6 },
            _ => number < 20_000 ? double.NaN : SerialMs(number - SerialOfUnixEpoch),
        };
        if (layout.ClockColumn is { } column)
        {
            ms += Stamp.Scan(row[column])?.ClockMs ?? (numbers.TryRead(row[column], out var share) && share is >= 0 and < 1 ? SerialMs(share) : double.NaN);
        }

        (timeMs, isUtc) = ((long)Math.Round(ms), layout.Form != TimeForm.Serial);
        return ms is >= EarliestMs and <= LatestMs;
    }

    /// <summary>A serial saved with five decimals is up to 0.4 s off, which could move a reading into the window before.</summary>
    private static double SerialMs(double days) => Math.Round(days * 86_400) * 1000;
}
