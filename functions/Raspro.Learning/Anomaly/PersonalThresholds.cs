namespace Raspro.Learning.Anomaly;

/// <summary>Scales a typical patient's thresholds by how restless this patient's own history is.</summary>
internal static class PersonalThresholds
{
    /// <summary>With this many steps, the patient's own errors have half of the say.</summary>
    private const double EvenSaySteps = 400;

    /// <summary>A short history can be this many times calmer or more restless than is typical by chance. Anything beyond counts in full.</summary>
    private const double ChanceRatio = 2;

    /// <summary>A flat history must not turn rounding into an anomaly, nor a wild one switch the model off.</summary>
    private const double LeastScale = 0.5, GreatestScale = 2.5;

    /// <summary><paramref name="reconstruction"/> is [steps, sensors].</summary>
    public static float[] For(AutoencoderModel model, ReadOnlySpan<VitalStep> steps, ReadOnlySpan<float> reconstruction)
    {
        var thresholds = new float[VitalStep.SensorSets];
        for (var sensors = 1; sensors < thresholds.Length; sensors++)
        {
            var (sum, count) = (0d, 0);
            for (var at = 0; at < steps.Length; at++)
            {
                var step = steps[at].Only(sensors);
                if (ReconstructionError.Judge(model, step, reconstruction[(at * VitalStep.SensorCount)..]) is { } result)
                {
                    // One wild reading counts for no more than one at the highest threshold allowed.
                    sum += Math.Min(result.Score, model.Prior.Thresholds[step.Present] * GreatestScale) / model.Prior.UsualScores[step.Present];
                    count++;
                }
            }

            thresholds[sensors] = (float)(model.Prior.Thresholds[sensors] * (count < PersonalRefit.FewestSteps / 2 ? 1 : Scale(sum / count, count)));
        }

        return thresholds;
    }

    private static double Scale(double restlessness, int steps)
    {
        var withinChance = Math.Clamp(restlessness, 1 / ChanceRatio, ChanceRatio);
        return Math.Clamp(Math.Pow(withinChance, steps / (steps + EvenSaySteps)) * restlessness / withinChance, LeastScale, GreatestScale);
    }
}
