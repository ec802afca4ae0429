using System.Text;

namespace Raspro.Files.Tables;

/// <summary>
/// The table inside a file. Every encoding, separator and sheet is tried on the first rows,
/// and the header is the row in which the caller recognises most.
/// </summary>
internal sealed class Table
{
    private const int SampleRows = 400;

    // On a tie the comma comes last, so that a lone column of decimal commas is not split.
    private const string Separators = ";\t|,";

    private readonly Func<Rows> open;
    private readonly List<string[]> rows;
    private int headerRow = -1;

    private Table(Func<Rows> open, Rows first, bool whole, Func<string[], string[]?, int> score)
    {
        this.open = open;
        rows = [];
        while (rows.Count < SampleRows && first.MoveNext())
        {
            if (!first.IsBlankFrom(0))
            {
                rows.Add(first.ToArray());
            }
        }

        if (!whole && rows.Count is > 1 and < SampleRows)
        {
            rows.RemoveAt(rows.Count - 1);
        }

        for (var row = 0; row < Math.Min(rows.Count, SampleRows / 2); row++)
        {
            var points = score(rows[row], rows.ElementAtOrDefault(row + 1));
            (Score, headerRow) = points > Score ? (points, row) : (Score, headerRow);
        }
    }

    /// <summary>Empty when nothing was recognised.</summary>
    public string[] Header => headerRow < 0 ? [] : rows[headerRow];

    /// <summary>The first rows below the header that are not blank, with clean cells.</summary>
    public List<string[]> Sample => rows[(headerRow + 1)..];

    /// <summary>Null in a workbook.</summary>
    public char? Separator { get; private init; }

    /// <summary>What the user should know about the choice of sheet.</summary>
    public string? Note { get; private set; }

    private string? Sheet { get; init; }

    private int Score { get; }

    /// <summary>The header's width, or failing that the usual width of a row.</summary>
    private int Width => headerRow >= 0 ? Header.Length : rows.Select(row => row.Length).Order().ElementAtOrDefault(rows.Count / 2);

    /// <param name="source">The file.</param>
    /// <param name="settings">May fix the encoding or the sheet.</param>
    /// <param name="score">How many headings a row holds, given the row below it.</param>
    public static Table Find(SourceFile source, ReadingSettings settings, Func<string[], string[]?, int> score)
    {
        var table = source.Guard(() => source.IsWorkbook ? InWorkbook(source, settings.Sheet, score) : InText(source, settings, score));
        return table.rows.Count == 0 ? throw source.Error("The file is empty. Export it again.")
            : table.Score == 0 && table.rows.Any(row => row.Any(cell => cell.Any(c => c < '\t')))
                ? throw source.Error("The file is neither text nor a workbook. Export it as CSV or xlsx.")
            : table;
    }

    /// <summary>A short, printable form of a file's text, for a message.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        $"'{string.Concat(text[..Math.Min(text.Length, 60)].ToString().Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > 60 ? "..." : "")}'";

    public IEnumerable<string> Cells(int column) => Sample.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell.Length > 0);

    /// <summary>The row that is likeliest to be the header, for a message.</summary>
    public string DescribeHeader() => Quote(string.Join(", ", headerRow >= 0 ? Header : rows.First(row => row.Length == Width)));

    /// <summary>Names the columns that hold something and are not read. Null when there is none.</summary>
    public string? DescribeIgnored(int?[] used)
    {
        const int named = 30;
        var ignored = Header.Index().Where(column => !used.Contains(column.Index) && (column.Item.Length > 0 || Cells(column.Index).Any()))
            .Select(column => column.Item.Length > 0 ? Quote(column.Item) : FormattableString.Invariant($"number {column.Index + 1}")).ToList();
        var names = string.Join(", ", ignored.Take(named)) + (ignored.Count > named ? " and more" : "");
        return ignored.Count == 0 ? null : $"Ignored {(ignored.Count == 1 ? "column" : "columns")} {names}.";
    }

    /// <summary>The rows below the header. One cursor may be open at a time.</summary>
    public Rows OpenRows()
    {
        var cursor = open();
        for (var passed = 0; passed <= headerRow && cursor.MoveNext();)
        {
            passed += cursor.IsBlankFrom(0) ? 0 : 1;
        }

        return cursor;
    }

    /// <summary>Makes the row below the header part of it, as a row of units is.</summary>
    public void AbsorbNextRow()
    {
        var units = rows[headerRow + 1];
        rows[headerRow + 1] = [.. Header.Select(
            (name, column) => units.ElementAtOrDefault(column)?.Trim('(', ')', '[', ']', '-') is { Length: > 0 } unit ? $"{name} ({unit})" : name)];
        headerRow++;
    }

    private static Table InText(SourceFile source, ReadingSettings settings, Func<string[], string[]?, int> score)
    {
        List<Table> readings = [];
        foreach (var encoding in settings.Encoding is { } chosen ? [chosen] : TextEncodings.Candidates(source.Head))
        {
            var head = Decode(new MemoryStream(source.Head), encoding).ReadToEnd();
            foreach (var separator in Separators.Where(separator => separator == Separators[0] || head.Contains(separator)))
            {
                using var first = new TextRows(new StringReader(head), separator);
                readings.Add(
                    new Table(() => new TextRows(Decode(source.Rewind(), encoding), separator), first, source.HeadIsWhole, score) { Separator = separator });
            }
        }

        return readings.MaxBy(table => (table.Score, table.Width))!;
    }

    private static StreamReader Decode(Stream bytes, Encoding encoding) =>
        new(bytes, encoding, detectEncodingFromByteOrderMarks: true, 32 * 1024, leaveOpen: true);

    private static Table InWorkbook(SourceFile source, string? wanted, Func<string[], string[]?, int> score)
    {
        List<Table> sheets = [];
        for (var count = 1; sheets.Count < count;)
        {
            var index = sheets.Count;
            using var first = new SheetRows(source, index);
            count = first.SheetCount;
            sheets.Add(new Table(() => new SheetRows(source, index), first, whole: true, score) { Sheet = first.SheetName });
        }

        var names = string.Join(", ", sheets.Select(sheet => Quote(sheet.Sheet)));
        if (wanted is not null)
        {
            return sheets.Find(sheet => wanted.Equals(sheet.Sheet, StringComparison.OrdinalIgnoreCase))
                ?? throw source.Error($"There is no sheet '{wanted}'. Give --sheet one of {names}.");
        }

        var best = sheets.MaxBy(sheet => (sheet.Score, sheet.rows.Count))!;
        best.Note = sheets.Count(sheet => sheet.Score > 0) > 1 ? $"Read only sheet {Quote(best.Sheet)} of {names}. --sheet chooses another." : null;
        return best;
    }
}
