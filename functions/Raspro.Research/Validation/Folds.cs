using Raspro.Learning.Networks;

namespace Raspro.Research.Validation;

/// <summary>Splits data by person, so that nobody is on both sides of a validation.</summary>
public static class Folds
{
    /// <summary>
    /// Every item is tested exactly once. With <paramref name="stratum"/>, such as the label, each fold gets its share of each kind of person;
    /// a person's first item decides their kind.
    /// </summary>
    public static IReadOnlyList<(T[] Train, T[] Test)> ByPerson<T>(
        IReadOnlyList<T> items, Func<T, string> person, int folds, long seed, Func<T, int>? stratum = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(folds, 2);
        var people = items.DistinctBy(person).OrderBy(person, StringComparer.Ordinal).ToArray();
        new SeededRandom(seed).Shuffle(people.AsSpan());
        var foldOf = people.OrderBy(stratum ?? (_ => 0)).Index().ToDictionary(each => person(each.Item), each => each.Index % folds);
        return [.. Enumerable.Range(0, folds).Select(fold => (
            items.Where(item => foldOf[person(item)] != fold).ToArray(),
            items.Where(item => foldOf[person(item)] == fold).ToArray()))];
    }
}
