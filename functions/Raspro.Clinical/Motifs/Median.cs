using System.Runtime.CompilerServices;

namespace Raspro.Clinical.Motifs;

/// <summary>The median by selection. Sorting each row was most of the cost of analyzing a file.</summary>
public static class Median
{
    /// <summary>Reorders the values, which must not be empty or hold NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(Span<double> values)
    {
        var upper = Select(values, values.Length / 2);
        var lower = values[(values.Length - 1) / 2];
        foreach (var value in values[..(values.Length / 2)])
        {
            lower = double.MaxNative(lower, value);
        }

        return (lower + upper) / 2;
    }

    /// <summary>Puts the value of a rank in its sorted place, with nothing greater before it.</summary>
    private static double Select(Span<double> values, int rank)
    {
        // After too many poor pivots, sorting keeps the worst case in bounds.
        for (var rounds = 0; values.Length > 4 && rounds < 32; rounds++)
        {
            var pivot = values[values.Length / 2];
            var less = MoveToFront(values, pivot);
            if (rank < less)
            {
                values = values[..less];
                continue;
            }

            // Vital signs repeat a few values, so those equal to the pivot are set aside too.
            var notGreater = less + MoveToFront(values[less..], Math.BitIncrement(pivot));
            if (rank < notGreater)
            {
                return pivot;
            }

            values = values[notGreater..];
            rank -= notGreater;
        }

        values.Sort();
        return values[rank];
    }

    /// <summary>Partitions without a branch on the data, which noise would make unpredictable. Returns how many values are under the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int MoveToFront(Span<double> values, double limit)
    {
        var count = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var value = values[i];
            (values[i], values[count]) = (values[count], value);
            count += value < limit ? 1 : 0;
        }

        return count;
    }
}
