namespace Raspro.Learning.Anomaly;

/// <summary>Each sensor's usual value, and the spread around it, in the sensor's unit. The network sees only deviations from this.</summary>
internal readonly record struct Baseline(VitalStep Usual, VitalStep Spread)
{
    /// <summary>The population's mean counts as this many of the patient's steps.</summary>
    private const float PopulationSteps = 3;

    /// <summary>A step's weight halves each time this share of the history passes.</summary>
    private const double HalfLifeShare = 0.2;

    /// <summary>Spreads above the usual value; NaN for a missing sensor.</summary>
    public float Deviation(in VitalStep step, int sensor) => float.IsFinite(step[sensor]) ? (step[sensor] - Usual[sensor]) / Spread[sensor] : float.NaN;

    /// <summary>
    /// Moves this population baseline to one patient. The spread tends to that within a typical patient, not to this patient's own,
    /// which a day of readings estimates badly. A sensor that the patient lacks keeps the population's baseline.
    /// </summary>
    public Baseline Personalise(IReadOnlyList<VitalStep> history, VitalStep spreadWithinPatient)
    {
        var (usual, spread) = (new float[VitalStep.SensorCount], new float[VitalStep.SensorCount]);
        var growth = Math.Pow(2, 1 / (HalfLifeShare * history.Count));
        for (var sensor = 0; sensor < VitalStep.SensorCount; sensor++)
        {
            double sum = 0, weights = 0, weight = 1;
            var count = 0;
            foreach (var step in history)
            {
                weight *= growth;
                if (float.IsFinite(step[sensor]))
                {
                    // The usual value is that at rest. The network adds what movement explains.
                    var share = weight * step.Context.Stillness;
                    (sum, weights, count) = (sum + (share * step[sensor]), weights + share, count + 1);
                }
            }

            var doubt = PopulationSteps / (PopulationSteps + count);
            usual[sensor] = count == 0 ? Usual[sensor] : float.Lerp((float)(sum / weights), Usual[sensor], doubt);
            spread[sensor] = float.Lerp(spreadWithinPatient[sensor], Spread[sensor], doubt * doubt);
        }

        return new Baseline(VitalStep.From(sensor => usual[sensor]), VitalStep.From(sensor => spread[sensor]));
    }
}
