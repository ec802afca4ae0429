namespace Raspro.Households.Generation;

/// <summary>Makes devices, each with its own pace, clock and troubles. It avoids mixtures that no service could make sense of.</summary>
internal sealed class DeviceGenerator(Dice dice, DateTimeOffset start, DateTimeOffset end)
{
    // Seconds between readings, and between messages.
    private static readonly (int Pace, int SendsEvery)[] StreamPaces =
        [(5, 60), (10, 30), (10, 60), (15, 15), (15, 60), (20, 60), (30, 30), (30, 120), (60, 60), (60, 60), (60, 300)];

    private int made;

    /// <summary>One to three devices of different kinds. Those of a sparse household take a reading every few hours.</summary>
    public List<Device> Kit(bool sparse)
    {
        Func<Device>[] kinds = sparse ? [DailyCuff, DailyOximeter] : [Watch, Oximeter, Oximeter, GlucoseMonitor, Cuff];
        return dice.Some(kinds, dice.Pick(1, 1, 2, 2, 3)).ConvertAll(make => WithTroubles(WithQuirks(make())));
    }

    /// <summary>A device to hand from one patient to another. It streams without a break, which shows how slow its clock is.</summary>
    public Device Shared()
    {
        var pace = dice.Pick(15, 30, 60);
        return WithQuirks(New("shared", [Sensor.Spo2], pace, dice.Pick(pace, 60)));
    }

    private Device Watch() => Stream("watch", dice.Chance(0.3) ? [Sensor.HeartRate, Sensor.Spo2] : [Sensor.HeartRate]);

    private Device Oximeter() => Stream("oximeter", dice.Chance(0.5) ? [Sensor.Spo2, Sensor.HeartRate] : [Sensor.Spo2]);

    private Device GlucoseMonitor()
    {
        var (pace, sendsEvery) = dice.Pick((60, 60), (300, 300), (300, 300), (300, 900), (900, 900));
        return New("cgm", [Sensor.Glucose], pace, sendsEvery);
    }

    private Device Cuff() => Spot("cuff", dice.Chance(0.3) ? [Sensor.Systolic, Sensor.HeartRate] : [Sensor.Systolic], 5, 10, 15, 30, 60);

    private Device DailyCuff() => Spot("cuff", [Sensor.Systolic, Sensor.HeartRate], 120, 240, 480, 720);

    private Device DailyOximeter() => Spot("oximeter", [Sensor.Spo2], 120, 240, 480);

    private Device Stream(string kind, Sensor[] sensors)
    {
        var (pace, sendsEvery) = dice.Pick(StreamPaces);
        return New(kind, sensors, pace, sendsEvery);
    }

    private Device Spot(string kind, Sensor[] sensors, params int[] minutesApart)
    {
        var pace = dice.Pick(minutesApart) * 60;
        return New(kind, sensors, pace, pace);
    }

    private Device New(string kind, Sensor[] sensors, int paceSeconds, int sendsEverySeconds) =>
        new($"{kind}-{++made}", sensors, FromSeconds(paceSeconds), FromSeconds(sendsEverySeconds));

    private Device WithQuirks(Device device)
    {
        device = device with
        {
            WritesIsoTimes = dice.Chance(0.3),
            Ids = dice.Pick(IdKind.None, IdKind.None, IdKind.Unique, IdKind.Unique, IdKind.Constant),
            Latency = FromSeconds(dice.Between(0, 3)),
        };

        // Without a moving clock, a batch has no spacing. Such a device sends each reading as it takes it.
        var unbatched = device with { Pace = device.Pace < FromSeconds(15) ? FromSeconds(15) : device.Pace };
        unbatched = unbatched with { SendsEvery = unbatched.Pace };
        return dice.Next() switch
        {
            < 0.50 => device,
            < 0.60 => device with { ClockOffset = -dice.Minutes(1, 20) },
            < 0.70 => device with { ClockOffset = -dice.Minutes(60, 600) },
            < 0.78 => device with { ClockOffset = dice.Minutes(0, 2) },
            < 0.85 => device with { Clock = ClockKind.Unset },
            < 0.93 => unbatched with { Clock = ClockKind.Missing },
            _ => unbatched with { Clock = ClockKind.Freezing, FreezesAt = dice.Pick(start, dice.Time(start, end)) },
        };
    }

    private Device WithTroubles(Device device)
    {
        var kinds = PossibleTroubles(device);
        var stretch = end - start > FromHours(12) ? 30 : 1;
        List<Trouble> troubles = [];
        var from = start + (dice.Minutes(8, 70) * stretch);
        while (from < end)
        {
            var kind = dice.Pick(kinds);
            var length = kind switch
            {
                TroubleKind.Burst or TroubleKind.Stray or TroubleKind.Hole => FromMinutes(4.5),
                TroubleKind.ClockStep => device.Pace,
                TroubleKind.Backlog or TroubleKind.ReversedBacklog => dice.Minutes(3, 50),
                _ => dice.Pick(dice.Minutes(1, 4), dice.Minutes(5, 45), end - start),
            };
            var trouble = new Trouble(kind, from, from + (length * stretch), dice.Pick(device.Sensors)) { Unbatched = dice.Chance(0.2) };
            troubles.Add(trouble);
            from = trouble.Until + (dice.Minutes(8, 90) * stretch);
        }

        return device with { Troubles = troubles };
    }

    private List<TroubleKind> PossibleTroubles(Device device)
    {
        List<TroubleKind> kinds = [TroubleKind.Gap, TroubleKind.Dropout, TroubleKind.NoSignal];
        if (device.Streams && !device.Sensors.Contains(Sensor.Glucose))
        {
            kinds.AddRange([TroubleKind.Burst, dice.Pick(TroubleKind.Stray, TroubleKind.Hole)]);
        }

        if (device.Clock != ClockKind.Running)
        {
            return kinds;
        }

        // Only a stream's pace tells a step back from a late upload, and only if the device does not do both.
        var steps = device.Streams && dice.Chance(0.35);
        kinds.AddRange(steps ? [TroubleKind.ClockStep, TroubleKind.ClockStep] : [TroubleKind.Backlog, TroubleKind.ReversedBacklog]);
        return kinds;
    }
}
