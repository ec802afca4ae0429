namespace Raspro.Learning.Anomaly;

/// <summary>How much each sensor's reconstruction error counts, when it is above and when it is below what was expected.</summary>
internal sealed record ErrorWeights(VitalStep Rise, VitalStep Fall)
{
    /// <summary>What the baseline itself held for three windows must be exceeded this many times over to be anomalous.</summary>
    private const float Margin = 1.5f;

    /// <summary>As many windows in a row as open an alert.</summary>
    private const int Lasting = 3;

    /// <summary>In steps a minute. Someone who keeps this up for a window, a few times in their baseline, is up and about.</summary>
    private const float Walking = 30;

    /// <summary>In /min. So is someone whose pulse held this much more than was explained, which serves where there are no steps.</summary>
    private const float ExertionRise = 25;

    /// <summary>Chosen on the development stays: a racing heart and a widening pulse pressure count most.</summary>
    public static ErrorWeights Typical { get; } = new(new(1.4f, 0.6f, 1.2f, 0.6f), new(0.8f, 0.8f, 0.9f, 1.2f));

    /// <summary>Lowers the typical weights wherever the patient's own days would have come near to alerting.</summary>
    /// <param name="model">The patient's, with the typical weights.</param>
    /// <param name="steps">Their baseline.</param>
    /// <param name="reconstruction">Of those steps, as [steps, sensors].</param>
    public static ErrorWeights For(AutoencoderModel model, VitalStep[] steps, float[] reconstruction)
    {
        var heldRises = VitalStep.From(sensor => Held(sensor, direction: 1));
        var rise = VitalStep.From(sensor => Lowered(Typical.Rise[sensor], sensor, heldRises[sensor]));
        var fall = VitalStep.From(sensor => Lowered(Typical.Fall[sensor], sensor, Held(sensor, direction: -1)));

        // A pedometer misses cycling and lifting, so in an active person no half hour of fast pulse is unusual. Hours of it are.
        var walks = steps.Count(step => step.Context.StepsPerMinute >= Walking) >= Lasting;
        var exerts = heldRises.Hr * model.Baseline.Spread.Hr >= ExertionRise;
        return new ErrorWeights(walks || exerts ? rise with { Hr = 0 } : rise, fall);

        float Lowered(float typical, int sensor, float held)
        {
            var thresholdAlone = model.Thresholds[1 << sensor];
            return held > 0 ? Math.Min(typical, thresholdAlone / (Margin * held)) : typical;
        }

        // In spreads: the greatest error in one direction that lasted as long as an alert needs.
        float Held(int sensor, int direction)
        {
            float[] errors = [.. steps
                .Select((step, at) => ReconstructionError.Of(model, step, sensor, reconstruction.AsSpan(at * VitalStep.SensorCount)))
                .Where(error => !double.IsNaN(error))
                .Select(error => direction * (float)error)];
            var held = 0f;
            for (var end = Lasting; end <= errors.Length; end++)
            {
                held = Math.Max(held, errors[(end - Lasting)..end].Min());
            }

            return held;
        }
    }
}
