using System.Globalization;
using System.IO.Compression;
using nietras.SeparatedValues;
using Raspro.Clinical;

namespace Raspro.Research.DataSets;

/// <summary>A CSV file of a public data set, gzipped or not, held in memory and read by column. A fault is a <see cref="BadInputException"/>.</summary>
public sealed class DataTable
{
    private readonly string path;
    private readonly Dictionary<string, List<string>> columns = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<int> lines = [];

    private DataTable(string path) => this.path = path;

    public int Rows => lines.Count;

    public static DataTable Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException($"{path} does not exist. Name the folder that holds the public data sets, such as ../shared/data.");
        }

        var table = new DataTable(path);
        try
        {
            using var file = File.OpenRead(path);
            using var text =
                new StreamReader(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new GZipStream(file, CompressionMode.Decompress) : file);
            table.Fill(text);
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            throw new BadInputException($"{path} is not a readable CSV file ({error.Message.Split('\n')[0].Trim()}). Fetch the data set again.");
        }

        return table;
    }

    public bool Has(string column) => columns.ContainsKey(column);

    public IReadOnlyList<string> Text(string column) =>
        columns.GetValueOrDefault(column)
            ?? throw new BadInputException($"{path} has no column '{column}'. Check that it is the right data set, with its header on the first line.");

    /// <summary>An empty cell is NaN.</summary>
    public double[] Numbers(string column) => Parse(column, "a number with a decimal point", static (string cell, out double value) =>
    {
        value = double.NaN;
        return cell.Length == 0 || double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    });

    /// <summary>A time without an offset is in UTC.</summary>
    public DateTimeOffset[] Times(string column) => Parse(column, "an ISO 8601 time", static (string cell, out DateTimeOffset value) =>
    {
        value = default;
        return cell.Length > 4 && cell[4] == '-' && DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out value);
    });

    /// <summary>The row numbers for each value of a column, such as each person's rows, in the file's order.</summary>
    public ILookup<string, int> RowsBy(string column)
    {
        var keys = Text(column);
        return Enumerable.Range(0, Rows).ToLookup(row => keys[row], StringComparer.Ordinal);
    }

    private void Fill(TextReader text)
    {
        // Vital signs repeat, so pooled strings keep a large file small.
        var options = new SepReaderOptions
        {
            Unescape = true,
            Trim = SepTrim.All,
            DisableColCountCheck = true,
            CreateToString = SepToString.OnePool(maximumStringLength: 12),
        };
        using var reader = options.From(text);
        var cells = reader.Header.ColNames.Select(name => columns[name] = []).ToArray();
        foreach (var row in reader)
        {
            if (row.Span.Trim(",; \t").IsEmpty)
            {
                continue;
            }

            if (row.ColCount != cells.Length)
            {
                throw new InvalidDataException($"line {row.LineNumberFrom} has {row.ColCount} cells, but the header has {cells.Length}");
            }

            lines.Add(row.LineNumberFrom);
            for (var column = 0; column < cells.Length; column++)
            {
                cells[column].Add(row[column].ToString());
            }
        }
    }

    private T[] Parse<T>(string column, string expected, Parser<T> parser)
    {
        var cells = Text(column);
        var values = new T[cells.Count];
        for (var row = 0; row < values.Length; row++)
        {
            if (!parser(cells[row], out values[row]))
            {
                throw new BadInputException($"{path}, line {lines[row]}: '{cells[row]}' in column '{column}' must be {expected}.");
            }
        }

        return values;
    }

    private delegate bool Parser<T>(string cell, out T value);
}
