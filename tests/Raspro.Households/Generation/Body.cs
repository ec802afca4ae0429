namespace Raspro.Households.Generation;

/// <summary>How a patient's vitals go: well, but for episodes that deepen, ease and relapse.</summary>
internal sealed class Body
{
    // Each way in which a vital goes wrong, from mild to extreme. Noise takes none of these values across an edge of a plan.
    private static readonly (Sensor Sensor, int[] Values)[] Declines =
    [
        (Sensor.Spo2, [92, 87, 82, 76, 66, 55]),
        (Sensor.HeartRate, [118, 140, 156, 170, 205, 240]),
        (Sensor.HeartRate, [46, 37, 31, 25]),
        (Sensor.Systolic, [170, 200, 226, 240, 275]),
        (Sensor.Systolic, [95, 85, 75, 62, 45]),
        (Sensor.Glucose, [64, 50, 41, 18]),
        (Sensor.Glucose, [64, 50, 41, 18]),
        (Sensor.Glucose, [300, 450]),
    ];

    private readonly Dice dice;
    private readonly List<Phase> phases = [];

    /// <param name="sensors">Those that may go wrong.</param>
    public Body(Dice dice, IReadOnlyList<Sensor> sensors, DateTimeOffset start, DateTimeOffset end)
    {
        this.dice = dice;

        // Over days, an episode must last for hours if a cuff is to see it.
        var stretch = end - start > FromHours(12) ? 30 : 1;
        for (var episodes = dice.Pick(0, 1, 1, 2, 2, 3); episodes > 0; episodes--)
        {
            AddEpisode(dice.Pick(sensors), dice.Time(start, start + ((end - start) * 0.7)), stretch);
        }
    }

    private enum Shape
    {
        Steady,

        /// <summary>Every fourth reading is normal.</summary>
        Noisy,

        /// <summary>Abnormal for 25 seconds of each minute.</summary>
        Dips,
    }

    /// <summary>A time at which something is wrong, if anything ever is.</summary>
    public DateTimeOffset? SomeBadMoment() => phases.Count == 0 ? null : dice.Pick(phases).From;

    /// <summary>Any abnormal value of a sensor.</summary>
    public static int BadValue(Dice dice, Sensor sensor) => dice.Pick(DeclineOf(dice, sensor));

    /// <param name="count">How many readings the device has taken so far.</param>
    public int Measure(Sensor sensor, DateTimeOffset at, int count)
    {
        var noise = dice.Between(-sensor.Spread, sensor.Spread);
        foreach (var phase in phases)
        {
            if (phase.Sensor == sensor && at >= phase.From && at < phase.Until)
            {
                return (phase.Shows(at, count) ? phase.Value : sensor.Typical) + noise;
            }
        }

        return sensor.Typical + noise;
    }

    private static int[] DeclineOf(Dice dice, Sensor sensor) =>
        dice.Pick(Array.FindAll(Declines, decline => decline.Sensor == sensor)).Values;

    private void AddEpisode(Sensor sensor, DateTimeOffset from, int stretch)
    {
        var values = DeclineOf(dice, sensor);
        var depth = dice.Between(0, values.Length - 1);
        for (var left = dice.Between(1, 4); left > 0; left--)
        {
            var length = dice.Pick(dice.Minutes(0, 2), dice.Minutes(3, 10), dice.Minutes(8, 25), dice.Minutes(20, 60)) * stretch;
            var shape = dice.Pick(Shape.Steady, Shape.Steady, Shape.Steady, Shape.Steady, Shape.Steady, Shape.Noisy, Shape.Dips);
            phases.Add(new Phase(sensor, from, from + length, values[depth], shape));

            var recovery = dice.Chance(0.25) ? dice.Minutes(1, 25) * stretch : Zero;
            from += length + recovery;
            depth = Math.Clamp(depth + dice.Pick(-2, -1, 0, 1, 1, 1, 2, 2), 0, values.Length - 1);
        }
    }

    private sealed record Phase(Sensor Sensor, DateTimeOffset From, DateTimeOffset Until, int Value, Shape Shape)
    {
        public bool Shows(DateTimeOffset at, int count) => Shape switch
        {
            Shape.Noisy => count % 4 != 3,
            Shape.Dips => (at - From).Seconds < 25,
            _ => true,
        };
    }
}
