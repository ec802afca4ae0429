using System.Text.RegularExpressions;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>Assertions on a phone's texts. A failure shows them all, whole.</summary>
internal static class TextAssert
{
    public static void Any(string pattern, List<string> texts) =>
        Assert.True(texts.Exists(text => Regex.IsMatch(text, pattern)), $"No text matches {pattern}:\n{string.Join('\n', texts)}");

    public static void None(string pattern, List<string> texts) =>
        Assert.False(texts.Exists(text => Regex.IsMatch(text, pattern)), $"A text matches {pattern}:\n{string.Join('\n', texts)}");

    public static void Only(string pattern, List<string> texts) =>
        Assert.True(texts is [var only] && Regex.IsMatch(only, pattern), $"Expected only {pattern}:\n{string.Join('\n', texts)}");
}
