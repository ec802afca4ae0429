using System.Runtime.CompilerServices;

namespace Raspro.Clinical.Plans;

/// <summary>Where a value lies among a sensor's limits.</summary>
/// <param name="Level">Its symbol, as a level.</param>
/// <param name="CriticalSide">-1 under the lower critical limit, 1 over the upper, else 0.</param>
public readonly record struct Position(int Level, int CriticalSide)
{
    /// <summary>Names a critical limit where limits are named by level: 100 is the upper, and -100 the lower.</summary>
    public const int Critical = 100;

    /// <summary>-1 for a low value, 1 for a high one, else 0.</summary>
    public int Direction => CriticalSide != 0 ? CriticalSide : Math.Sign(Level);

    public static bool IsCritical(int limit) => Math.Abs(limit) == Critical;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBeyond(int limit)
    {
        if (IsCritical(limit))
        {
            return CriticalSide == Math.Sign(limit);
        }

        return limit > 0 ? Level >= limit : Level <= limit;
    }
}
