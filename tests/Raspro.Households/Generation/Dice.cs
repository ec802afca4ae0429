namespace Raspro.Households.Generation;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, it gives unrelated numbers for neighbouring seeds, on any runtime.</summary>
internal sealed class Dice(long seed)
{
    private ulong state = (ulong)seed;

    /// <summary>From 0, and under 1.</summary>
    public double Next()
    {
        state += 0x9E3779B97F4A7C15;
        var mixed = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        mixed ^= mixed >> 31;
        return (mixed >> 11) / (double)(1UL << 53);
    }

    public bool Chance(double probability) => Next() < probability;

    /// <summary>Both ends are included.</summary>
    public int Between(int least, int most) => least + (int)(Next() * (most - least + 1));

    /// <summary>Whole seconds.</summary>
    public TimeSpan Minutes(int least, int most) => FromSeconds(Between(least * 60, most * 60));

    /// <summary>A whole number of seconds after <paramref name="from"/>.</summary>
    public DateTimeOffset Time(DateTimeOffset from, DateTimeOffset until) => from.AddSeconds(Between(0, (int)(until - from).TotalSeconds));

    /// <summary>List a choice twice to make it twice as likely.</summary>
    public T Pick<T>(params IReadOnlyList<T> choices) => choices[Between(0, choices.Count - 1)];

    public List<T> Some<T>(IEnumerable<T> choices, int count) => [.. choices.OrderBy(_ => Next()).Take(count)];
}
