namespace Raspro.Learning.Networks;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, its sequence cannot change with the runtime. Not for secrets, and not thread-safe.</summary>
public sealed class SeededRandom(long seed)
{
    private ulong state = (ulong)seed;

    /// <summary>From 0, included, to <paramref name="count"/>, excluded.</summary>
    public int Next(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (int)Math.BigMul(NextBits(), (ulong)count, out _);
    }

    /// <summary>From 0, included, to 1, excluded.</summary>
    public float NextFloat() => (NextBits() >> 40) * (1f / (1 << 24));

    public float Uniform(float low, float high) => low + ((high - low) * NextFloat());

    public bool Chance(float probability) => NextFloat() < probability;

    /// <summary>Mean 0 and standard deviation 1, by Box and Muller's method.</summary>
    public float Normal() => (float)(Math.Sqrt(-2 * Math.Log(1 - NextFloat())) * Math.Cos(Math.Tau * NextFloat()));

    public void Shuffle<T>(Span<T> items)
    {
        for (var last = items.Length - 1; last > 0; last--)
        {
            var other = Next(last + 1);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    private ulong NextBits()
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
