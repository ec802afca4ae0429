namespace Raspro.Clinical;

/// <summary>Finds what a misspelt word was meant to be.</summary>
public static class Spelling
{
    /// <summary>"Did you mean 'x'?" when one choice is near, else the list of choices.</summary>
    public static string Suggest(string word, IReadOnlyCollection<string> choices) =>
        Nearest(word, choices) is { } nearest ? $"Did you mean '{nearest}'?" : $"Use one of: {string.Join(", ", choices)}.";

    public static string? Nearest(string word, IEnumerable<string> choices) => word.Length > 64 ? null : choices
        .Select(choice => (Choice: choice, Edits: Edits(word.ToUpperInvariant(), choice.ToUpperInvariant())))
        .Where(pair => pair.Edits <= Math.Max(1, pair.Choice.Length / 3)
            || (word.Length >= 4 && pair.Choice.StartsWith(word, StringComparison.OrdinalIgnoreCase)))
        .OrderBy(pair => pair.Edits)
        .Select(pair => pair.Choice)
        .FirstOrDefault();

    // Swapping two neighbours counts as one edit.
    private static int Edits(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
