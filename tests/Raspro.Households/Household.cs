using Raspro.Households.Generation;

namespace Raspro.Households;

/// <summary>One or two patients, the people who look after them, and everything that happens to them, in true time.</summary>
/// <param name="Script">In order of time. Replies are not in it, since they depend on the texts.</param>
public sealed record Household(int Seed, DateTimeOffset Start, DateTimeOffset End, string? FallbackPhone, IReadOnlyList<Step> Script)
{
    /// <summary>How the holder of each phone answers. A phone that is not listed never does.</summary>
    public IReadOnlyDictionary<string, Habits> Habits { get; init; } = new Dictionary<string, Habits>();

    /// <summary>The devices and their troubles in words, for the timeline.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public TimeSpan Length => End - Start;

    /// <summary>The same seed always gives the same household.</summary>
    public static Household Generate(int seed) => new HouseholdGenerator(seed).Generate();
}
