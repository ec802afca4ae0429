using System.Globalization;
using System.IO.Compression;
using nietras.SeparatedValues;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Replay;

/// <summary>A CSV file, plain or gzipped, with a <c>time</c> column and a column for each sensor key. It is streamed, never held.</summary>
public sealed class Recording
{
    private readonly string path;
    private readonly DateTimeOffset from;
    private readonly DateTimeOffset to;
    private readonly Dictionary<string, string> units = [];

    /// <param name="path">The file.</param>
    /// <param name="from">The first time to keep, as recorded.</param>
    /// <param name="to">The first time to leave out, as recorded.</param>
    public Recording(string path, DateTimeOffset? from = null, DateTimeOffset? to = null)
    {
        (this.path, this.from, this.to) = (path, from ?? DateTimeOffset.MinValue, to ?? DateTimeOffset.MaxValue);
        (First, Last) = (DateTimeOffset.MaxValue, DateTimeOffset.MinValue);
        try
        {
            foreach (var at in Read().Select(measurement => measurement.At))
            {
                (First, Last) = (at < First ? at : First, at > Last ? at : Last);
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw new SetupException($"{path} cannot be read as CSV ({error.Message.TrimEnd('.')}). Check the file given to --replay.");
        }

        if (First > Last)
        {
            throw new SetupException($"{path} has no row with a time and a number. Check the file, and --from and --to, which are times as recorded.");
        }
    }

    public DateTimeOffset First { get; }

    public DateTimeOffset Last { get; }

    /// <summary>Rows without a time and cells that are not numbers. They are left out.</summary>
    public int Unreadable { get; private set; }

    /// <summary>Units that the header gives, as in <c>glucose (mg/dL)</c>.</summary>
    internal IReadOnlyDictionary<string, string> Units => units;

    internal static DateTimeOffset? ParseTime(ReadOnlySpan<char> text) =>
        text.Trim() is { Length: >= 10 } iso && iso[4] == '-'
            && DateTimeOffset.TryParse(iso, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var at)
            ? at
            : null;

    /// <summary>Values go out as recorded, zeros included: judging them is the service's job.</summary>
    internal IEnumerable<Measurement> Read()
    {
        Unreadable = 0;
        using var text = Open();
        using var rows = Sep.Reader(options => options with { Unescape = true, DisableColCountCheck = true }).From(text);
        var keys = rows.Header.ColNames.Select(KeyOf).ToArray();
        var timeColumn = Array.IndexOf(keys, "time");
        if (timeColumn < 0)
        {
            throw new SetupException($"{path} has no 'time' column. Give --replay a CSV with ISO 8601 times and a column for each sensor key.");
        }

        while (rows.MoveNext())
        {
            if (Parse(rows.Current, keys, timeColumn, rows.Spec.Sep.Separator == ';') is { } measurement)
            {
                yield return measurement;
            }
        }
    }

    private StreamReader Open()
    {
        var file = File.OpenRead(path);
        var gzipped = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return new StreamReader(gzipped ? new GZipStream(file, CompressionMode.Decompress) : file);
    }

    private string KeyOf(string column)
    {
        var parts = column.Split(['(', ')'], StringSplitOptions.TrimEntries);
        var key = parts[0].ToLowerInvariant();
        if (parts.Length > 1 && key != "time")
        {
            units[key] = parts[1];
        }

        return key;
    }

    // Semicolons are used where the comma is the decimal mark.
    private Measurement? Parse(SepReader.Row row, string[] keys, int timeColumn, bool decimalCommas)
    {
        if (row.ColCount <= timeColumn || ParseTime(row[timeColumn].Span) is not { } at)
        {
            Unreadable += row.Span.IsWhiteSpace() ? 0 : 1;
            return null;
        }

        if (at < from || at >= to)
        {
            return null;
        }

        List<(string, double)> values = [];
        for (var column = 0; column < Math.Min(keys.Length, row.ColCount); column++)
        {
            var cell = decimalCommas ? row[column].ToString().Replace(',', '.') : row[column].Span;
            if (column == timeColumn || cell.IsWhiteSpace())
            {
                continue;
            }

            if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value))
            {
                values.Add((keys[column], value));
            }
            else
            {
                Unreadable++;
            }
        }

        return values.Count > 0 ? new Measurement(at, values) : null;
    }
}
