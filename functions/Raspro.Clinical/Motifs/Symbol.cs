namespace Raspro.Clinical.Motifs;

/// <summary>Severity symbols: level 0 is A, +2 is A++ and -1 is A-.</summary>
public static class Symbol
{
    /// <summary>The most edges on one side of normal.</summary>
    public const int MaxSteps = 12;

    private static readonly string[] Names =
        [.. Enumerable.Range(-MaxSteps, (2 * MaxSteps) + 1).Select(level => "A" + new string(level > 0 ? '+' : '-', Math.Abs(level)))];

    public static string Of(int level) => Names[level + MaxSteps];

    public static string? Of(int? level) => level is { } known ? Of(known) : null;

    /// <summary>Takes either letter case, and the dashes that word processors put for a minus.</summary>
    public static bool TryParse(string text, out int level)
    {
        var index = Array.IndexOf(Names, text.Trim().ToUpperInvariant().Replace('−', '-').Replace('–', '-'));
        level = index - MaxSteps;
        return index >= 0;
    }
}
