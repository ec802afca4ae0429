using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Raspro.Clinical.Texts.Replies;

/// <summary>Reduces a text to what its sender wrote, in plain characters.</summary>
internal static partial class OwnWords
{
    // The longest text that a provider joins from segments.
    private const int MaxLength = 1600;

    public static string Of(string text)
    {
        var plain = Simplify(text).Trim();

        // Some people copy the quotes around an example: "ACK 482".
        if (plain is ['"', .. var inside, '"'] && !inside.Contains('"'))
        {
            plain = inside;
        }

        return Echo().Replace(plain, "\n");
    }

    private static string Simplify(string text)
    {
        // Normalizing would turn 1½ into 11/2.
        var spelt = text.Replace("½", " 1/2").Replace("👎", " NO ").Replace("❌", " NO ").ReplaceLineEndings("\n");

        // It also throws on half a surrogate pair and on a non-character.
        var valid = string.Concat(spelt.Take(MaxLength).Select(c => IsUnreadable(c) ? ' ' : c));
        var visible = valid.Normalize(NormalizationForm.FormKC).Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.Format);
        return string.Concat(visible.Select(Simplify));
    }

    private static bool IsUnreadable(char c) => char.IsSurrogate(c) || c is >= '\uFFF0' or (>= '\uFDD0' and <= '\uFDEF');

    private static char Simplify(char c) => c switch
    {
        '“' or '”' or '„' or '«' or '»' => '"',
        '‘' or '’' or '`' => '\'',
        '؟' or '❓' or '❔' => '?',
        _ when char.IsDigit(c) => (char)('0' + char.GetNumericValue(c)),
        _ => c,
    };

    [GeneratedRegex(
        """
          ^ [ ]* > [^\n]*                                           # a quoted line
        | (?<!\w) " (?=\w) [^"\s]* \s [^"]* ("|\z)                  # several words in quotes, as a phone's reaction has them
        | \b (WARNING|URGENT|CRITICAL|CLEAR|PAST) [ ] \S+ [ ] (\d+ [ ] \w+ [ ])? \d\d:\d\d
          .*? (ACK [ ] \d+ ([ ] or [ ] MORE [ ] \d+)? | \z)         # an alert, up to its prompt
        | \b (Acknowledged | Snoozed [ ] until [ ] [\w :]+) : [ ] \d+ [ ] \S+ [ ] (WARNING|URGENT|CRITICAL) [^\n]*
        | \b Raspro: [ ] (reply|nothing) [^\n]*                     # our answers to a reply
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline | RegexOptions.Singleline | RegexOptions.ExplicitCapture)]
    private static partial Regex Echo();
}
