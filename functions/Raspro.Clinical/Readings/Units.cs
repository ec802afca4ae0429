namespace Raspro.Clinical.Readings;

/// <summary>Converts the units that people and devices use to each sensor's own.</summary>
public static class Units
{
    public const double GlucoseMgPerMmol = 18.016;

    private const double KgPerPound = 0.45359237;
    private const double PoundsPerStone = 14;

    /// <summary>A glucose under 35 with no unit may be a fair value in mmol/L or a deadly one in mg/dL. Under 0.5 it is valid in neither.</summary>
    public static bool IsAmbiguous(string sensor, double value) => value is >= 0.5 and < 35 && sensor == Sensors.Glucose;

    /// <summary>A temperature from 90 to 113 is a body's in °F, and nothing in °C. Lower ones are left out: 85 is a common probe's error code.</summary>
    public static bool CanOnlyBeFahrenheit(string sensor, double value) => value is >= 90 and <= 113 && sensor == Sensors.Temperature;

    public static bool TryConvert(SensorDefinition sensor, string unit, double value, out double converted)
    {
        var name = Normalize(unit);
        var own = Normalize(sensor.Unit);
        double? result = name == own ? value : (own, name) switch
        {
            ("/min", "bpm" or "1/min" or "beats/min" or "breaths/min" or "brpm" or "rpm" or "min-1") => value,
            ("%", "percent" or "pct") => value,
            ("mmhg", "kpa") => Round(value * 7.50062),
            ("c", "cel" or "celsius") => value,
            ("c", "f" or "fahrenheit") => Round((value - 32) / 1.8),
            ("mg/dl", "mgdl") => value,
            ("mg/dl", "mmol/l" or "mmol" or "mmoll") => Round(value * GlucoseMgPerMmol),
            ("mm", "mv") => Round(value * 10),
            ("mm", "uv" or "µv" or "μv") => Round(value / 100),
            ("ms", "s") => Round(value * 1000),
            ("kg", "kgs" or "kilogram" or "kilograms") => value,
            ("kg", "lb" or "lbs" or "lb_av" or "pound" or "pounds") => Round(value * KgPerPound),
            ("kg", "st" or "stone" or "stones") => Round(value * PoundsPerStone * KgPerPound),
            ("steps", "count" or "{steps}") => value,
            _ => null,
        };
        converted = result ?? double.NaN;
        return result is not null;
    }

    // Without rounding, 100.4 °F would land a hair above an edge of 38 °C.
    private static double Round(double value) => Math.Round(value, 4);

    private static string Normalize(string unit) =>
        string.Concat(unit.ToLowerInvariant().Where(c => c is not (' ' or '°' or 'º' or '[' or ']')))
            .Replace("degrees", "", StringComparison.Ordinal).Replace("deg", "", StringComparison.Ordinal);
}
