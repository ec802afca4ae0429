using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Alerts;

/// <summary>The National Early Warning Score 2 (Royal College of Physicians, 2017).</summary>
/// <param name="Total">Over the inputs that are known, so a partial total is a lower bound.</param>
/// <param name="Inputs">How many of the seven are known.</param>
/// <param name="AnyThree">One input alone scores 3, which calls for an urgent response.</param>
public sealed record News2(int Total, int Inputs, bool AnyThree)
{
    public bool Partial => Inputs < 7;

    /// <summary>Null when the plan turns it off or no vital is known. Values are rounded to the chart's resolution, halves upward.</summary>
    public static News2? Score(IReadOnlyDictionary<string, double> values, News2Settings settings)
    {
        double? Value(string sensor, int digits = 0) =>
            values.TryGetValue(sensor, out var value) ? Math.Round(value + 1e-9, digits, MidpointRounding.AwayFromZero) : null;

        var onOxygen = Value(Sensors.Oxygen) is { } oxygen ? oxygen > 0 : settings.OnOxygen;
        int?[] points =
        [
            Value(Sensors.Breathing) switch { null => null, <= 8 => 3, <= 11 => 1, <= 20 => 0, <= 24 => 2, _ => 3 },
            settings.Spo2Scale == 2
                ? Scale2(Value(Sensors.Spo2), onOxygen)
                : Value(Sensors.Spo2) switch { null => null, <= 91 => 3, <= 93 => 2, <= 95 => 1, _ => 0 },
            Value(Sensors.Systolic) switch { null => null, <= 90 => 3, <= 100 => 2, <= 110 => 1, <= 219 => 0, _ => 3 },
            Value(Sensors.HeartRate) switch { null => null, <= 40 => 3, <= 50 => 1, <= 90 => 0, <= 110 => 1, <= 130 => 2, _ => 3 },
            Value(Sensors.Temperature, 1) switch { null => null, <= 35 => 3, <= 36 => 1, <= 38 => 0, <= 39 => 1, _ => 2 },
            Value(Sensors.Consciousness) switch { null => null, 0 => 0, _ => 3 },
            onOxygen switch { null => null, true => 2, false => 0 },
        ];
        return settings.Enabled && points.Take(6).Any(each => each is not null)
            ? new News2(points.Sum() ?? 0, points.Count(each => each is not null), points.Contains(3))
            : null;
    }

    public override string ToString() => FormattableString.Invariant($"NEWS2 {Total}{(Partial ? " partial" : "")}");

    private static int? Scale2(double? spo2, bool? onOxygen) => (spo2, onOxygen) switch
    {
        (null, _) => null,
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
