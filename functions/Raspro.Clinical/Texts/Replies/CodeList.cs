using System.Globalization;

namespace Raspro.Clinical.Texts.Replies;

/// <summary>Reads "482, 483 and 484", and stops short of a number that belongs to the comment.</summary>
internal static class CodeList
{
    // mmHg. Below this, a falling pair such as 180/110 is a blood pressure and not two codes.
    private const int HighestPressure = 300;

    /// <summary>The place of each code, from <paramref name="at"/> on, whatever follows the last.</summary>
    public static List<Cursor> Candidates(Cursor at)
    {
        List<Cursor> codes = [];
        while (at.Token.IsCode && (codes.Count == 0 || IsJoined(at)))
        {
            codes.Add(at);
            at = at.Next.Skip("AND");
        }

        return codes;
    }

    /// <summary>The candidates, less those at the end that read as part of a comment.</summary>
    public static List<Cursor> Read(Cursor at)
    {
        var codes = Candidates(at);
        var figure = codes.FindIndex(IsFigure);
        if (figure >= 0)
        {
            codes = codes[..figure];
        }

        // A number straight after its verb is a code whatever follows. After "ack, " it may begin a remark.
        var certain = at.Token.Gap.AsSpan().ContainsAny(",.;!\n") && at.Index > 0 ? 0 : 1;
        while (codes.Count > certain && !MayEndList(codes[^1]))
        {
            codes.RemoveAt(codes.Count - 1);
        }

        return codes;
    }

    /// <summary>Whether the number is part of a value such as 100%, 101.5, 180/110 or 555-0101.</summary>
    public static bool IsFigure(Cursor number)
    {
        var next = number.Next.Token;
        return next.Gap switch
        {
            ['%' or '°', ..] => true,
            "/" when number.Token.IsCode && next.IsCode => Value(number.Token) < HighestPressure && Value(next) < Value(number.Token),
            "/" or "." or ":" or "-" => next.IsNumber,
            _ => false,
        };
    }

    private static bool IsJoined(Cursor code) => code.Token.Gap.Trim(' ', '#') is "" or "," or "/" or "+" or ";";

    private static bool MayEndList(Cursor code)
    {
        var next = code.Next;
        var opensRemark = next.Is(Vocabulary.Openers) || next.Text.EndsWith("ING", StringComparison.Ordinal);
        if (next.Token.StartsClause || opensRemark || Vocabulary.VerbOf(next.Text) != Verb.Unknown)
        {
            return true;
        }

        return code.Previous.Text == "AND" && !next.Is(Vocabulary.Quantities) && !SnoozeLength.IsUnit(next.Text);
    }

    private static int Value(Token code) => int.Parse(code.Text, CultureInfo.InvariantCulture);
}
