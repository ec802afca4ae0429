using System.Globalization;

namespace Raspro.Clinical.Texts.Replies;

/// <summary>Reads "1.5", "forty-five", "half an" or "two and a half". Each gives its value and the first token after it.</summary>
internal static class Amount
{
    private static readonly string[] Ones =
    [
        "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "TEN",
        "ELEVEN", "TWELVE", "THIRTEEN", "FOURTEEN", "FIFTEEN", "SIXTEEN", "SEVENTEEN", "EIGHTEEN", "NINETEEN",
    ];

    private static readonly string[] TensFromTwenty = ["TWENTY", "THIRTY", "FORTY", "FIFTY", "SIXTY", "SEVENTY", "EIGHTY", "NINETY"];

    public static (double Value, Cursor End)? Read(Cursor at)
    {
        if (ReadFraction(at) is var (fraction, fractionEnd))
        {
            return (fraction, fractionEnd.Skip("OF").SkipAll(Vocabulary.Articles));
        }

        if (ReadNumber(at) is not var (whole, end))
        {
            return at.Is(Vocabulary.Articles) ? (1, at.Next) : null;
        }

        return ReadFraction(end.Skip("AND")) is var (extra, extraEnd) ? (whole + extra, extraEnd) : (whole, end);
    }

    public static (double Value, Cursor End)? ReadFraction(Cursor from)
    {
        var at = from.SkipAll(Vocabulary.Articles);
        return (at.Text, at.Next.Text) switch
        {
            ("HALF", _) => (0.5, at.Next),
            ("QUARTER", _) => (0.25, at.Next),
            ("THREE", "QUARTERS") => (0.75, at.Next.Next),
            ("1", "2") when at.Next.Token.Gap == "/" => (0.5, at.Next.Next),
            _ => null,
        };
    }

    public static (double Value, Cursor End)? ReadNumber(Cursor at)
    {
        if (at.Token.IsNumber)
        {
            return (double.Parse(at.Text.Replace(',', '.'), CultureInfo.InvariantCulture), at.Next);
        }

        if (Array.IndexOf(TensFromTwenty, at.Text) is >= 0 and var place)
        {
            var tens = 20 + (10 * place);
            return Array.IndexOf(Ones, at.Next.Text) is >= 1 and <= 9 and var ones ? (tens + ones, at.Next.Next) : (tens, at.Next);
        }

        return Array.IndexOf(Ones, at.Text) is >= 0 and var small ? (small, at.Next) : null;
    }
}
