namespace Raspro.Households.Generation;

/// <summary>A faulty device that pours out normal values for a few seconds, and must not drown another device's.</summary>
internal static class Flood
{
    /// <summary>A hundred small messages in ten seconds or, seldom, more values than a patient is allowed in five minutes.</summary>
    public static IEnumerable<Step> Generate(Dice dice, string patient, string device, DateTimeOffset from)
    {
        var (messages, rowsEach, rowGap) = dice.Chance(0.1) ? (4, 2600, FromMilliseconds(2)) : (100, 1, FromMilliseconds(100));
        Sensor[] sensors = [Sensor.HeartRate, Sensor.Spo2];
        var times = Enumerable.Range(0, messages * rowsEach).Select(index => from + (rowGap * index));
        foreach (var rows in times.Select(Row).Chunk(rowsEach))
        {
            var json = Telemetry.Write(rows, id: null, uptimeSeconds: null, isoTimes: false);
            yield return new MessageArrived(rows[^1][0].TakenAt, device, json, [.. rows.SelectMany(row => row)]);
        }

        Reading[] Row(DateTimeOffset at) =>
            Array.ConvertAll(sensors, sensor => new Reading(patient, sensor, sensor.Typical + dice.Between(-1, 1), at) { StampedAt = at });
    }
}
