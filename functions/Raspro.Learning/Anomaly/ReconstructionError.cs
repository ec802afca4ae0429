namespace Raspro.Learning.Anomaly;

/// <summary>Turns a step and its reconstruction into a score.</summary>
internal static class ReconstructionError
{
    /// <summary>In spreads. Whatever its weights, the network cannot explain away more of a deviation than this.</summary>
    private const float MostExplained = 1;

    /// <summary>In spreads: how much more of a raised pulse it may put down to a brisk walk. Movement explains nothing else.</summary>
    private const float MostExplainedByWalking = 6;

    /// <summary>One sensor's error in spreads, positive when it is higher than its reconstruction. NaN for a missing sensor.</summary>
    public static double Of(AutoencoderModel model, in VitalStep step, int sensor, ReadOnlySpan<float> reconstruction)
    {
        var movement = sensor == VitalStep.Pulse ? Math.Max(step.Context.Activity, step.Context.Exertion) : 0;
        var explained = Math.Clamp(reconstruction[sensor], -MostExplained, MostExplained + (MostExplainedByWalking * movement));
        return (double)model.Baseline.Deviation(step, sensor) - explained;
    }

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
            var signed = Of(model, step, sensor, reconstruction);
            if (double.IsNaN(signed))
            {
                continue;
            }

            var error = Math.Abs(signed) * (signed > 0 ? model.ErrorWeights.Rise : model.ErrorWeights.Fall)[sensor];
            sum += error * error;
            count++;
            if (error > largest)
            {
                (largest, behind, above) = (error, sensor, signed > 0);
            }
        }

        return count == 0 ? null : new AnomalyResult(Math.Sqrt(sum / count), model.Thresholds[step.Present], VitalStep.Sensors[behind], above);
    }
}
