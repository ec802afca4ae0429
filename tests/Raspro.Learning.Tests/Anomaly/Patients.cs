using Raspro.Learning.Anomaly;
using Raspro.Learning.Networks;

namespace Raspro.Learning.Tests.Anomaly;

/// <summary>Synthetic patients at rest.</summary>
internal static class Patients
{
    public static VitalStep Typical { get; } = new(72, 97, 122, 76);

    /// <summary>Far from the population, yet well.</summary>
    public static VitalStep Athlete { get; } = new(46, 98, 104, 62);

    public static VitalStep[] Around(VitalStep usual, int count, float noise = 1, int seed = 1)
    {
        var random = new SeededRandom(seed);
        var spread = new VitalStep(3, 0.7f, 6, 4);
        return [.. Enumerable.Range(0, count).Select(_ => VitalStep.From(sensor => usual[sensor] + (noise * spread[sensor] * random.Normal())))];
    }

    public static bool IsAnomalous(this AnomalyResult? result) => result!.Value.Score > result.Value.Threshold;
}
