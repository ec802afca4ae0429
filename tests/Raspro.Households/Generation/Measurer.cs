namespace Raspro.Households.Generation;

/// <summary>Takes a device's readings. A row holds those of one instant.</summary>
internal sealed class Measurer(Dice dice, Device device, DateTimeOffset start)
{
    // Seconds into a burst. By the first stray, the stream has run at 1 Hz for a minute and a half.
    private const int StrayAt = 150;
    private const int HoleEndsAt = StrayAt + 60;

    private TimeSpan clockOffset = device.ClockOffset;
    private DateTimeOffset? clockUpsetAt;
    private int count;

    public List<Reading[]> Measure(Wearing wearing)
    {
        List<Reading[]> rows = [];
        var at = wearing.From;
        while (at < wearing.Until)
        {
            var trouble = device.TroubleAt(at);
            UpsetClock(at, trouble);
            if (Row(wearing, at, trouble) is { Length: > 0 } row)
            {
                rows.Add(row);
            }

            count++;
            at += trouble is { IsBurst: true } ? FromSeconds(1) : device.Pace;
        }

        return rows;
    }

    private void UpsetClock(DateTimeOffset at, Trouble? trouble)
    {
        if (at >= device.FreezesAt)
        {
            clockUpsetAt ??= at;
        }
        else if (trouble?.Kind == TroubleKind.ClockStep)
        {
            // The odd milliseconds keep a new reading from having an old one's time and value, which would make it a resend.
            var stepBack = dice.Pick(FromMinutes(3), FromMinutes(10), FromHours(1), FromHours(1)) + FromMilliseconds(137);
            var isCorrected = clockOffset < Zero && dice.Chance(0.4);
            clockOffset = isCorrected ? Zero : clockOffset - stepBack;
            clockUpsetAt = at;
        }
    }

    private DateTimeOffset? Stamp(DateTimeOffset at) => device.Clock switch
    {
        ClockKind.Missing => null,
        ClockKind.Unset => DateTimeOffset.UnixEpoch + (at - start),
        ClockKind.Freezing => clockUpsetAt ?? at,
        _ => at + clockOffset,
    };

    private Reading[] Row(Wearing wearing, DateTimeOffset at, Trouble? trouble)
    {
        var second = trouble is null ? 0 : (int)(at - trouble.From).TotalSeconds;
        var inHole = trouble?.Kind == TroubleKind.Hole && second is > StrayAt and < HoleEndsAt;
        if (inHole || trouble?.Kind == TroubleKind.Gap)
        {
            return [];
        }

        List<Reading> row = [];
        foreach (var sensor in device.Sensors)
        {
            var kind = trouble?.Sensor == sensor ? trouble.Kind : (TroubleKind?)null;
            var isStray = (kind, second) is (TroubleKind.Stray, StrayAt or StrayAt + 1) or (TroubleKind.Hole, StrayAt or HoleEndsAt);
            double? value = kind == TroubleKind.NoSignal ? null
                : isStray ? StrayValue(sensor)
                : wearing.Body.Measure(sensor, at, count);
            if (kind != TroubleKind.Dropout)
            {
                row.Add(new Reading(wearing.Patient, sensor, value, at)
                {
                    StampedAt = Stamp(at),
                    ClockUpsetAt = clockUpsetAt,
                    IsStray = isStray,
                });
            }
        }

        return [.. row];
    }

    private int StrayValue(Sensor sensor) => sensor == Sensor.Spo2 ? dice.Between(60, 70) : dice.Between(190, 220);
}
