using MathNet.Numerics.Statistics;
using Raspro.Learning.Networks;

namespace Raspro.Research.Validation;

/// <summary>The area under the receiver operating characteristic.</summary>
public static class Roc
{
    /// <summary>The chance that a positive case outscores a negative one, a tie counting half. NaN unless there are both.</summary>
    public static double Auc(IEnumerable<(double Score, bool Actual)> cases)
    {
        var all = cases.ToArray();
        var ranks = all.Select(each => each.Score).Ranks(RankDefinition.Average);
        double positives = all.Count(each => each.Actual), negatives = all.Length - positives;
        return (ranks.Where((_, at) => all[at].Actual).Sum() - (positives * (positives + 1) / 2)) / (positives * negatives);
    }

    /// <summary>A 95% bootstrap interval. It holds only for independent cases, so pass one for each person.</summary>
    public static (double Low, double High) AucInterval(IReadOnlyList<(double Score, bool Actual)> cases, int resamples = 1000)
    {
        var random = new SeededRandom(1);
        var areas = Enumerable.Range(0, resamples).Select(_ => Auc(cases.Select(_ => cases[random.Next(cases.Count)]))).Where(double.IsFinite).ToArray();
        return (areas.Quantile(0.025), areas.Quantile(0.975));
    }
}
