using CsCheck;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Tests;

public sealed class SuggestionTests
{
    [Fact]
    public void Whatever_the_history_a_suggestion_is_a_valid_plan_with_the_same_critical_limits_and_outer_edges()
    {
        var changed = 0;
        Gen.Select(Gen.Int[0, Presets.Names.Count - 1], Gen.Double[0, 1], Gen.Double[0, 0.5], Gen.Int[10, 600], Gen.Int).Sample(
            (preset, centre, spread, everySeconds, seed) =>
            {
                var (plan, random) = (Presets.Get(Presets.Names[preset]), new Random(seed));
                var windows = Run.Of(plan, [.. plan.Sensors.Values.Select(sensor => Run.Series(sensor.Key, everySeconds, Enumerable.Range(0, 200)
                    .Select(_ => double.Lerp(sensor.Definition.Min, sensor.Definition.Max, Math.Clamp(centre + (spread * (random.NextDouble() - 0.5)), 0, 1)))
                    .ToList()))]).Windows;

                var suggestion = PlanSuggestion.From(plan, windows, 1, "");

                Interlocked.Add(ref changed, suggestion.Changes.Count);
                foreach (var (before, after) in plan.Sensors.Values.Zip(PlanReader.Parse(suggestion.Plan!).Sensors.Values))
                {
                    Assert.Equal(before.Critical, after.Critical);
                    Assert.Equal(before.Below.Skip(1).Concat(before.Above.Skip(1)), after.Below.Skip(1).Concat(after.Above.Skip(1)));
                    Assert.False(after.Below.Length > 0 && after.Below[0] <= after.Critical?.Below);
                    Assert.False(after.Above.Length > 0 && after.Above[0] >= after.Critical?.Above);
                }
            },
            iter: 300);
        Assert.True(changed > 300);
    }
}
