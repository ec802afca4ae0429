namespace Raspro.Households.Generation;

/// <summary>Makes care plans, and changes to them.</summary>
internal sealed class PlanGenerator(Dice dice)
{
    /// <param name="sparse">For a patient who is measured a few times a day.</param>
    public Plan Generate(bool sparse)
    {
        var listed = dice.Some(Sensor.All, dice.Pick(1, 2, 3, 3, 4, 4, 4));
        var escalate = dice.Pick(2, 5, 5, 8);
        var remind = sparse ? dice.Pick(30, 120) : dice.Pick(10, 15, 30);
        return new Plan(listed.ToDictionary(sensor => sensor, Rules))
        {
            WindowMinutes = WindowMinutes(),
            Persistence = dice.Pick(0.5, 0.8, 0.8, 1),
            ClearAfterWindows = dice.Pick(1, 2, 3, 6),
            EscalateAfter = new LevelMinutes(dice.Pick(30, 60), escalate * dice.Pick(1, 2, 3), escalate),
            RemindAfter = new LevelMinutes(720, remind * dice.Pick(1, 2, 4), remind),
            ExpectedMinutes = sparse ? dice.Pick(240, 480, 720) : dice.Pick(1, 5, 5, 15),
            GraceMinutes = sparse ? dice.Pick(60, 120) : dice.Pick(2, 5, 15),
            SafetyLimits = dice.Chance(0.75),
        };
    }

    /// <summary>Waiting times stay as they are, since nothing says whether a running timer keeps the old time or takes the new.</summary>
    public Plan Change(Plan plan)
    {
        if (dice.Chance(0.5))
        {
            return plan with { WindowMinutes = WindowMinutes() };
        }

        if (dice.Chance(0.15))
        {
            return plan with { SafetyLimits = !plan.SafetyLimits };
        }

        var sensors = plan.Sensors.ToDictionary();
        var sensor = dice.Pick(Sensor.All);
        var dropped = sensors.Count > 1 && dice.Chance(0.6) && sensors.Remove(sensor);
        if (!dropped)
        {
            sensors[sensor] = Rules(sensor);
        }

        return plan with { Sensors = sensors };
    }

    private int WindowMinutes() => dice.Pick(1, 1, 2, 3, 5, 5, 5, 7, 15, 60, 720, 1440);

    // Every critical limit lies past the second edge, so that a critical value is abnormal from either step.
    // SpO2 and HR, which have strays, never have a limit that a second or two could satisfy.
    private SensorRules Rules(Sensor sensor)
    {
        var rules = sensor.Key switch
        {
            "spo2" when dice.Chance(0.2) => new SensorRules([89, 85, 80], [], 1, new CriticalLimit(72, null, 60)),
            "spo2" => new SensorRules([94, 90, 85], [], 1, new CriticalLimit(dice.Pick(80, 80, 84), null, dice.Pick(15, 30, 30, 120))),
            "hr" => new SensorRules([50, 40, 35], [110, 130, 150], 1, new CriticalLimit(34, 160, dice.Pick(30, 60, 60, 300))),
            "sbp" => new SensorRules([100, 90, 80], [160, 180, 220], 1, new CriticalLimit(70, 230, dice.Pick(0, 60, 120, 120))),
            _ => new SensorRules([70, 55], [250, 400], 1, new CriticalLimit(45, null, dice.Pick(0, 0, 0, 600))),
        };
        return rules with
        {
            AbnormalFrom = dice.Chance(0.1) ? 2 : 1,
            Critical = dice.Chance(0.08) ? null : rules.Critical,
        };
    }
}
