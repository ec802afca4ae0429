namespace Raspro.Clinical.Readings;

/// <summary>How much further an abnormal value must move to be news to someone who has answered it. The amounts are Raspro's own.</summary>
internal static class MarkedChange
{
    // For a sensor that a plan defines.
    private const double UsualShare = 0.15;

    /// <param name="sensor">The sensor's key.</param>
    /// <param name="direction">-1 for a value that is too low, 1 for one that is too high.</param>
    /// <param name="from">The value that was answered.</param>
    /// <param name="to">The value now.</param>
    public static bool Is(string sensor, int direction, double from, double to)
    {
        var (fall, rise) = sensor switch
        {
            Sensors.Spo2 => (5, 5),
            Sensors.HeartRate => (6, 20),
            Sensors.Systolic => (15, 20),
            Sensors.Diastolic or Sensors.MeanPressure => (10, 15),
            Sensors.Breathing => (2, 6),
            Sensors.Temperature => (0.8, 0.8),
            Sensors.Glucose => (10, 100),
            _ => (Math.Abs(from) * UsualShare, Math.Abs(from) * UsualShare),
        };
        var moved = (to - from) * direction;
        return moved > 0 && moved >= (direction < 0 ? fall : rise) - 1e-9;
    }
}
