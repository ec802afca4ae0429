using System.Text.RegularExpressions;

namespace Raspro.Clinical.Texts.Replies;

/// <summary>What parts a token from the one before it, weakest first.</summary>
internal enum Pause
{
    None,
    Clause,
    Sentence,
    Line,
}

/// <summary>A word or a number.</summary>
/// <param name="Text">In capitals, without apostrophes. Empty for the end of the message.</param>
/// <param name="Gap">The spaces and punctuation before it.</param>
/// <param name="IsCapitalized">Whether it was typed with a capital, as a name is.</param>
internal sealed partial record Token(string Text, string Gap, bool IsCapitalized = false)
{
    public bool IsEnd => Text.Length == 0;

    public bool IsNumber => !IsEnd && char.IsAsciiDigit(Text[^1]);

    public bool IsCode => Text.Length is >= 3 and <= Reply.MaxCodeDigits && Text[0] != '0' && Text.All(char.IsAsciiDigit);

    public bool FollowsQuestion => Gap.Contains('?');

    public Pause Pause => this switch
    {
        _ when IsEnd || Gap.Contains('\n') => Pause.Line,
        _ when Gap.AsSpan().ContainsAny(".!?") => Pause.Sentence,
        _ when Gap.Any(c => c is not (' ' or '\t' or '#' or '\'' or '"' or '*' or '_')) => Pause.Clause,
        _ => Pause.None,
    };

    public bool StartsClause => Pause != Pause.None;

    /// <summary>The last token is always the end.</summary>
    public static List<Token> Split(string text)
    {
        List<Token> tokens = [];
        var position = 0;
        foreach (Match match in Pattern().Matches(text))
        {
            var word = match.Value == "&" ? "AND" : match.Value.Replace("'", "").ToUpperInvariant();
            tokens.Add(new Token(word, text[position..match.Index], char.IsUpper(match.Value[0])));
            position = match.Index + match.Length;
        }

        tokens.Add(new Token("", text[position..]));
        return tokens;
    }

    // A decimal has at most two digits on each side, so that 482.30 is still a code and a length.
    [GeneratedRegex(@"\p{L}[\p{L}\p{M}]*('\p{L}+)*|&|([0-9]{1,2}\.|[0-9],|(?<= )\.)[0-9]{1,2}(?![0-9])|[0-9]+")]
    private static partial Regex Pattern();
}
