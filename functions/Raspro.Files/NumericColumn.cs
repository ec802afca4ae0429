using Raspro.Files.Columns;
using Raspro.Files.Tables;

namespace Raspro.Files;

/// <summary>One column of numbers, such as a waveform or beat times, in the file's order.</summary>
public static class NumericColumn
{
    private static readonly string[] Footers = ["total", "totals", "sum", "mean", "average", "count", "min", "max"];

    /// <summary>
    /// A cell that is empty or not a number is NaN, so that its neighbours keep their places; blank rows are skipped.
    /// A file that is nothing but one column of numbers needs no header.
    /// </summary>
    /// <param name="path">A file, or - for standard input.</param>
    /// <param name="name">The heading, in any letter case and spacing: <c>time_s</c> also finds <c>Time (s)</c>.</param>
    /// <param name="settings">From <see cref="ReadingOptions"/>.</param>
    /// <param name="synonyms">Other usual headings, such as <c>pleth</c>.</param>
    public static double[] Read(string path, string name, ReadingSettings settings, params string[] synonyms)
    {
        using var source = new SourceFile(path, settings);
        if (settings.Columns.Keys.FirstOrDefault(key => !key.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } other)
        {
            throw source.Error($"--column has no key '{other}' here. Write --column {name}=HEADING.");
        }

        var names = Array.ConvertAll(settings.Columns.Count > 0 ? [settings.Columns.Values.First()] : (string[])[name, .. synonyms], Headings.Squeeze);
        var table = Table.Find(
            source, settings, (row, below) => Find(row, names) is < 0 ? 0 : Find(row, names) is var at && IsNumber(below?.ElementAtOrDefault(at)) ? 2 : 1);
        var column = table.Header.Length > 0 ? Find(table.Header, names)
            : settings.Columns.Count == 0 && table.Sample.TrueForAll(row => row.Length == 1) && IsNumber(table.Sample[0][0]) ? 0
            : throw source.Error(
                $"There is no column '{settings.Columns.Values.FirstOrDefault() ?? name}' in {table.DescribeHeader()}. "
                    + $"Rename one, or give --column {name}=HEADING.");

        var (numbers, refused) = (NumberReader.For(source, table, [column], settings), new Tally<string>());
        var values = source.Guard(() => ReadRows(source, table, column, numbers, refused));
        if (values.Length == 0)
        {
            throw source.Error(table.Cells(column).FirstOrDefault() is { } first
                ? $"Column '{name}' has no numbers: it starts with {Table.Quote(first)}. Give it plain numbers, or name another with --column {name}=HEADING."
                : $"Column '{name}' has no numbers. Export the file again with its values.");
        }

        string?[] notes = [table.Note, table.DescribeIgnored([column]), .. refused.Describe(reason => ("Refused", $"{name} value", reason, null))];
        foreach (var note in notes.OfType<string>())
        {
            source.Tell(note);
        }

        return values;
    }

    private static bool IsNumber(string? cell) => new NumberReader('.').TryRead(cell, out _);

    /// <summary>A unit that most cells carry, as in <c>0.34 s</c>. A cell with any other is refused.</summary>
    private static string? SharedUnit(Table table, int column, NumberReader numbers) => table.Cells(column)
        .CountBy(cell => numbers.TryRead(cell, out _, out var unit) && unit is [var letter, ..] && char.IsLetter(letter) ? unit.ToString() : "")
        .OrderByDescending(pair => pair.Value).FirstOrDefault().Key;

    /// <summary>Above the first number, a row is a sample only if it marks a missing value or has numbers in other columns. Units may be a dash.</summary>
    private static bool IsGap(Rows rows, int column) =>
        rows.ToArray().Any(IsNumber) || (Rows.Clean(rows[column]) is { Length: > 1 } cell && NumberReader.IsMissingMark(cell));

    /// <summary>The whole heading first, then the part before a unit in brackets.</summary>
    private static int Find(string[] row, string[] names) => names
        .SelectMany(
            name =>
                new[]
                {
                    Array.FindIndex(row, cell => Headings.Squeeze(cell) == name),
                    Array.FindIndex(row, cell => Headings.Squeeze(cell.Split('(', '[')[0]) == name),
                })
        .FirstOrDefault(index => index >= 0, -1);

    private static double[] ReadRows(SourceFile source, Table table, int column, NumberReader numbers, Tally<string> refused)
    {
        List<double> values = [];
        var (width, end) = (Math.Max(1, table.Header.Length), 0);
        var sharedUnit = SharedUnit(table, column, numbers);
        using var rows = table.OpenRows();
        while (rows.MoveNext())
        {
            var aligned = rows.Count <= width || rows.IsBlankFrom(width) || (column < width - 1 && !numbers.TryRead(rows[column + 1], out _));
            if (aligned && numbers.TryRead(rows[column], out var value, out var unit) && (unit.IsEmpty || unit.SequenceEqual(sharedUnit))
                && (column == 0 || !IsFooter(rows[0])))
            {
                values.Add(value);
                end = values.Count;
            }
            else if (!rows.IsBlankFrom(0))
            {
                refused.Add(
                    !aligned ? "in a row with more cells than the header" : column > 0 && IsFooter(rows[0]) ? "in a row of totals" : "as not a number",
                    rows,
                    rows[column]);
                if (values.Count > 0 || IsGap(rows, column))
                {
                    values.Add(double.NaN);
                }
            }

            if ((values.Count & 0xFFFF) == 0)
            {
                source.ShowProgress();
            }
        }

        return [.. values.Take(end)];
    }

    private static bool IsFooter(ReadOnlySpan<char> cell) => Rows.Clean(cell) is [> '9', ..] text && Footers.Contains(Headings.Squeeze(text.ToString()));
}
