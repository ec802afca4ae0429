namespace Raspro.Learning.Anomaly;

/// <summary>Turns a step and its reconstruction into a score.</summary>
internal static class ReconstructionError
{
    /// <summary>In spreads. Whatever its weights, the network cannot explain away more of a deviation than this.</summary>
    private const float MostExplained = 1;

    // For hr, spo2, sbp and dbp, chosen on the development stays: a racing heart and a widening pulse pressure count most.
    private static readonly float[] RiseWeights = [1.4f, 0.6f, 1.2f, 0.6f];
    private static readonly float[] FallWeights = [0.8f, 0.8f, 0.9f, 1.2f];

    /// <summary>
    /// The score is the root mean square of the weighted errors: in a plain mean, three quiet sensors would hide a fourth that is far off.
    /// Null for a step with no sensor.
    /// </summary>
    public static AnomalyResult? Judge(AutoencoderModel model, in VitalStep step, ReadOnlySpan<float> reconstruction)
    {
        double sum = 0, largest = -1;
        var (count, behind, above) = (0, 0, false);
        for (var sensor = 0; sensor < VitalStep.SensorCount; sensor++)
        {
            var deviation = model.Baseline.Deviation(step, sensor);
            if (float.IsNaN(deviation))
            {
                continue;
            }

            double error = deviation - Math.Clamp(reconstruction[sensor], -MostExplained, MostExplained);
            error = Math.Abs(error) * (error > 0 ? RiseWeights : FallWeights)[sensor];
            sum += error * error;
            count++;
            if (error > largest)
            {
                (largest, behind, above) = (error, sensor, deviation > 0);
            }
        }

        return count == 0 ? null : new AnomalyResult(Math.Sqrt(sum / count), model.Thresholds[step.Present], VitalStep.Sensors[behind], above);
    }
}
