using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts;

/// <summary>The National Early Warning Score 2 (Royal College of Physicians, 2017).</summary>
/// <param name="Total">Over the inputs that are known, so a partial total is a lower bound.</param>
/// <param name="Inputs">How many of the seven are known.</param>
/// <param name="AnyThree">One input alone scores 3, which calls for an urgent response.</param>
public sealed record News2(int Total, int Inputs, bool AnyThree)
{
    internal static readonly string[] Vitals =
        [Sensors.Breathing, Sensors.Spo2, Sensors.Systolic, Sensors.HeartRate, Sensors.Temperature, Sensors.Consciousness];

    public bool Partial => Inputs < 7;

    /// <summary>Null when the plan turns it off or no vital is known.</summary>
    public static News2? Score(IReadOnlyDictionary<string, double> values, News2Settings settings)
    {
        var onOxygen = values.TryGetValue(Sensors.Oxygen, out var oxygen) ? oxygen >= 0.5 : settings.OnOxygen;
        var total = 0;
        var inputs = 0;
        var anyThree = false;
        foreach (var sensor in Vitals)
        {
            if (values.TryGetValue(sensor, out var value) && Points(sensor, value, settings.Spo2Scale, onOxygen) is { } points)
            {
                total += points;
                inputs++;
                anyThree |= points == 3;
            }
        }

        return settings.Enabled && inputs > 0 ? new News2(total + (onOxygen == true ? 2 : 0), inputs + (onOxygen is null ? 0 : 1), anyThree) : null;
    }

    /// <summary>One vital's points. Its value is rounded to the chart's resolution, halves upward. Null where they depend on unknown oxygen.</summary>
    internal static int? Points(string sensor, double value, int spo2Scale, bool? onOxygen)
    {
        var rounded = Math.Round(value + 1e-9, sensor == Sensors.Temperature ? 1 : 0, MidpointRounding.AwayFromZero);
        return sensor switch
        {
            Sensors.Breathing => rounded switch { <= 8 => 3, <= 11 => 1, <= 20 => 0, <= 24 => 2, _ => 3 },
            Sensors.Spo2 when spo2Scale == 2 => Scale2(rounded, onOxygen),
            Sensors.Spo2 => rounded switch { <= 91 => 3, <= 93 => 2, <= 95 => 1, _ => 0 },
            Sensors.Systolic => rounded switch { <= 90 => 3, <= 100 => 2, <= 110 => 1, <= 219 => 0, _ => 3 },
            Sensors.HeartRate => rounded switch { <= 40 => 3, <= 50 => 1, <= 90 => 0, <= 110 => 1, <= 130 => 2, _ => 3 },
            Sensors.Temperature => rounded switch { <= 35 => 3, <= 36 => 1, <= 38 => 0, <= 39 => 1, _ => 2 },
            _ => rounded == 0 ? 0 : 3,
        };
    }

    public override string ToString() => FormattableString.Invariant($"NEWS2 {Total}{(Partial ? " partial" : "")}");

    private static int? Scale2(double spo2, bool? onOxygen) => (spo2, onOxygen) switch
    {
        ( <= 83, _) => 3,
        ( <= 85, _) => 2,
        ( <= 87, _) => 1,
        ( <= 92, _) or (_, false) => 0,
        (_, null) => null,
        ( <= 94, _) => 1,
        ( <= 96, _) => 2,
        _ => 3,
    };
}
