using System.Numerics.Tensors;

namespace Raspro.Learning.Apnea;

/// <summary>
/// How regularly the breathing's trace in the heart rate waxes and wanes. It does so with each apnea, even in people whose heart rate hardly
/// swings, and a correlation does not depend on how strong the trace is.
/// </summary>
internal static class BreathingCycles
{
    private const int ShortestCycleSeconds = 24, LongestCycleSeconds = 100;
    private const float StrengthFloor = 0.002f;

    private static readonly float[] BreathBell = StepFilters.Bell(seconds: 3), CycleBell = StepFilters.Bell(seconds: 20), RunBell =
        StepFilters.Bell(seconds: 60);

    /// <summary>For each step, the local autocorrelation of the trace's strength: the highest at a whole cycle, and the lowest from half a cycle up.</summary>
    /// <param name="swing">The tachogram less its trend.</param>
    /// <param name="covered">From the tachogram.</param>
    /// <param name="bell">The trace is whatever this smoothing removes.</param>
    public static (float[] Highest, float[] Lowest) Of(float[] swing, float[] covered, float[] bell)
    {
        var products = StepFilters.Smooth(swing, bell);
        TensorPrimitives.Subtract<float>(swing, products, products);
        TensorPrimitives.Multiply<float>(products, products, products);
        var strength = Array.ConvertAll(StepFilters.Smooth(products, BreathBell), power => MathF.Log(MathF.Sqrt(power) + StrengthFloor));
        strength = StepFilters.Detrend(strength, covered, StepFilters.LocalMeans(strength, covered, CycleBell));

        var variances = Covariances(0);
        float[] highest = [.. variances.Select(_ => -1f)], lowest = [.. variances.Select(_ => 1f)];
        for (var seconds = ShortestCycleSeconds / 2; seconds <= LongestCycleSeconds; seconds += seconds < LongestCycleSeconds / 2 ? 2 : 4)
        {
            var covariances = Covariances(seconds * Tachogram.RateHz);
            for (var step = 0; step < variances.Length; step++)
            {
                var correlation = Math.Clamp(covariances[step] / (variances[step] + 1e-9f), -1, 1);
                highest[step] = seconds >= ShortestCycleSeconds ? Math.Max(highest[step], correlation) : -1;
                lowest[step] = Math.Min(lowest[step], correlation);
            }
        }

        return (highest, lowest);

        float[] Covariances(int lag)
        {
            Array.Clear(products);
            TensorPrimitives.Multiply<float>(strength.AsSpan(lag), strength.AsSpan(..^lag), products.AsSpan(lag / 2));
            return StepFilters.AtSteps(products, RunBell);
        }
    }
}
