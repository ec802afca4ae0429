using Raspro.Clinical;
using Raspro.Clinical.Readings;
using Raspro.Pipeline.Ingest;
using Raspro.Web.Portal.Shell;

namespace Raspro.Web.Portal.Home;

/// <summary>Readings that a patient types. One doubtful value refuses the form, so that they can mend it while they still have the meter in hand.</summary>
internal static class TypedReadings
{
    private static readonly string[] Keys =
    [
        Sensors.HeartRate, Sensors.Spo2, Sensors.Systolic, Sensors.Diastolic, Sensors.Breathing, Sensors.Temperature, Sensors.Glucose,
        Sensors.Weight,
    ];

    public static List<SentValue> Read(Visit visit)
    {
        List<SentValue> values = [];
        foreach (var sensor in Keys.Select(key => Sensors.Find(key)!))
        {
            if (visit.Number(sensor.Key) is not { } value)
            {
                continue;
            }

            var unit = visit.Optional($"{sensor.Key}Unit") ?? UsualUnit(sensor);
            values.Add(IsBelievable(sensor, value, unit)
                ? new SentValue(visit.Now.ToUnixTimeMilliseconds(), sensor.Key, value, unit, ReadingFlags.Manual)
                : throw new BadInputException($"{Words.Everyday(sensor)} cannot be {visit[sensor.Key]} {unit}. Check the number and its unit.", sensor.Key));
        }

        return values.Count == 0 ? throw new BadInputException("Fill in at least one reading.")
            : visit.Number(Sensors.Diastolic) >= visit.Number(Sensors.Systolic)
                ? throw new BadInputException("The lower pressure must be under the upper one.", Sensors.Diastolic)
            : values;
    }

    // A wrong glucose unit turns a normal value into a deadly one, or the reverse. Pounds taken for kilograms are an urgent gain.
    private static string UsualUnit(SensorDefinition sensor) => sensor.Key switch
    {
        Sensors.Glucose => throw new BadInputException("Choose the unit that your meter shows.", "glucoseUnit"),
        Sensors.Weight => throw new BadInputException("Choose the unit that your scale shows.", "weightUnit"),
        _ => sensor.Unit,
    };

    // An oxygen level of 45 is outside the valid range, and may be true. A glucose that far out is more likely in the other unit.
    private static bool IsBelievable(SensorDefinition sensor, double value, string unit) => sensor.Check(value, unit, out var own) switch
    {
        null => true,
        RefusalReason.OutOfRange => sensor.Key != Sensors.Glucose && Extremes.IsPossible(sensor.Key, own),
        _ => false,
    };
}
