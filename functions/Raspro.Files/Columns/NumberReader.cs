using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Raspro.Files.Tables;

namespace Raspro.Files.Columns;

/// <summary>Reads numbers as people write them. The decimal mark matters only for the likes of 1,234, where it is null if unknown.</summary>
internal readonly struct NumberReader(char? decimalMark)
{
    private static readonly string[] MissingMarks = ["-", "--", "---", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "none"];
    private static readonly double[] PowersOfTen = [.. Enumerable.Range(0, 16).Select(power => Math.Pow(10, power))];

    /// <summary>Settles the decimal mark from the option, or from the first cells of the columns that will be read.</summary>
    public static NumberReader For(SourceFile source, Table table, IEnumerable<int> columns, ReadingSettings settings)
    {
        if (settings.DecimalMark is { } chosen)
        {
            return new NumberReader(chosen);
        }

        var numbers = columns.SelectMany(table.Cells).Select(cell => Digits(cell).ToString()).ToList();
        var commas = numbers.Count(number => PlainMark(number) == ',');
        var points = numbers.Count(number => PlainMark(number) == '.');

        // Semicolons are used where the comma is the decimal mark. A workbook's own numbers always come with a point.
        char? mark = table.Separator is null ? '.' : commas > points ? ',' : points > 0 ? '.' : null;
        if (mark is null && numbers.Find(number => number.Contains(',') && CouldBeGrouped(number)) is { } doubtful)
        {
            mark = table.Separator == ';' && table.Header.Length > 1 ? ','
                : throw source.Error(
                    $"{Table.Quote(doubtful)} could have a decimal comma or a thousands separator. "
                        + "Say which mark is the decimal one with --decimal comma or --decimal point.");
        }

        return new NumberReader(mark);
    }

    /// <summary>The marks that programs and people write for "no value". The cell must be clean.</summary>
    public static bool IsMissingMark(ReadOnlySpan<char> cell)
    {
        foreach (var mark in MissingMarks)
        {
            if (cell.Equals(mark, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The common case alone: up to 15 digits with an optional point. One division of two exact numbers rounds as a full parser does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReadPlain(ReadOnlySpan<char> cell, out double value)
    {
        long digits = 0;
        var point = -1;
        value = 0;
        for (var at = 0; at < cell.Length; at++)
        {
            var digit = (uint)(cell[at] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (cell[at] == '.' && point < 0 && at > 0 && decimalMark != ',')
            {
                point = at;
            }
            else
            {
                return false;
            }
        }

        if (cell.Length is 0 or > 15)
        {
            return false;
        }

        value = point < 0 ? digits : digits / PowersOfTen[cell.Length - point - 1];
        return true;
    }

    /// <summary>Reads a finite number with nothing after it.</summary>
    public bool TryRead(ReadOnlySpan<char> cell, out double value) => TryRead(cell, out value, out var unit) && unit.IsEmpty;

    /// <summary>Reads a finite number, and hands back any text after it, as in <c>98.6 °F</c>.</summary>
    public bool TryRead(ReadOnlySpan<char> cell, out double value, out ReadOnlySpan<char> unit)
    {
        unit = default;
        cell = Rows.Clean(cell);
        if (TryReadPlain(cell, out value))
        {
            return true;
        }

        cell = Ascii.IsValid(cell) ? cell : Fold(cell);
        var number = Digits(cell);
        unit = cell[number.Length..].Trim();
        var mark = PlainMark(number) ?? decimalMark ?? (number.Contains(',') ? null : '.');
        if (mark is null || number.Length > 64 || !HasSoundGroups(number, mark.Value))
        {
            return false;
        }

        Span<char> invariant = stackalloc char[number.Length];
        var length = 0;
        foreach (var c in number)
        {
            if (c == mark || !IsMark(c))
            {
                invariant[length++] = c == mark ? '.' : c;
            }
        }

        return double.TryParse(invariant[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
    }

    /// <summary>Turns full-width digits, odd spaces and the typographer's minus into ASCII.</summary>
    public static string Fold(ReadOnlySpan<char> text) =>
        string.Concat(text.ToString().Where(c => !char.IsSurrogate(c) && c < '\uFFF0' && c is < '\uFDD0' or > '\uFDEF')).Normalize(NormalizationForm.FormKC)
            .Replace('−', '-').Replace('’', '\'');

    private static bool IsMark(char c) => c is '.' or ',' or ' ' or '\'';

    /// <summary>The number at the start of a cell.</summary>
    private static ReadOnlySpan<char> Digits(ReadOnlySpan<char> cell)
    {
        var end = 0;
        for (var at = 0; at < cell.Length; at++)
        {
            if (char.IsAsciiDigit(cell[at]))
            {
                end = at + 1;
            }
            else if (!IsMark(cell[at]) && cell[at] is not ('+' or '-' or 'e' or 'E'))
            {
                break;
            }
        }

        return cell[..end];
    }

    /// <summary>The decimal mark that a number shows by itself, or null where it has none or could be grouped.</summary>
    private static char? PlainMark(ReadOnlySpan<char> number)
    {
        var last = number.LastIndexOfAny('.', ',');
        return last < 0 || CouldBeGrouped(number) ? null : number.Count(number[last]) == 1 ? number[last] : number[last] == '.' ? ',' : '.';
    }

    private static bool CouldBeGrouped(ReadOnlySpan<char> number) =>
        number.TrimStart("+-") is { Length: >= 5 and <= 7 } digits && digits is [not '0', .., '.' or ',', _, _, _]
            && digits.IndexOfAnyExceptInRange('0', '9') == digits.Length - 4
        && !digits[^3..].ContainsAnyExceptInRange('0', '9');

    /// <summary>Every mark but the decimal one must have three digits after it, so that "72 75" is not 7275.</summary>
    private static bool HasSoundGroups(ReadOnlySpan<char> number, char mark)
    {
        for (var at = 0; at < number.Length; at++)
        {
            if (number[at] != mark && IsMark(number[at])
                && (number[(at + 1)..].IndexOfAnyExceptInRange('0', '9') is var run ? run < 0 ? number.Length - at - 1 : run : 0) != 3)
            {
                return false;
            }
        }

        return true;
    }
}
