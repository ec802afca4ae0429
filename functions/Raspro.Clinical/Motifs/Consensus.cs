namespace Raspro.Clinical.Motifs;

/// <summary>The consensus symbols of Pathinarupothi, Durga and Rangan (2018), from a row's histogram.</summary>
internal static class Consensus
{
    /// <summary>
    /// The level with the least summed distance to the whole row, among the normal or the abnormal levels that occur.
    /// A tie goes to the milder level for normal and the more severe for abnormal, then to the one seen last.
    /// </summary>
    public static int? Find(ReadOnlySpan<int> counts, ReadOnlySpan<int> lastSeen, int lowestLevel, int abnormalFrom, bool abnormal)
    {
        int? best = null;
        (long Distance, int Severity, int Age) bestRank = default;
        for (var candidate = 0; candidate < counts.Length; candidate++)
        {
            var steps = Math.Abs(candidate + lowestLevel);
            if (counts[candidate] == 0 || (steps >= abnormalFrom) != abnormal)
            {
                continue;
            }

            long distance = 0;
            for (var other = 0; other < counts.Length; other++)
            {
                distance += (long)counts[other] * Math.Abs(candidate - other);
            }

            var rank = (distance, abnormal ? -steps : steps, -lastSeen[candidate]);
            if (best is null || rank.CompareTo(bestRank) < 0)
            {
                (best, bestRank) = (candidate + lowestLevel, rank);
            }
        }

        return best;
    }
}
