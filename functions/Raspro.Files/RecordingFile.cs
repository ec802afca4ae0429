using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Files.Columns;
using Raspro.Files.Tables;
using Raspro.Files.Times;

namespace Raspro.Files;

/// <summary>
/// One patient's readings in a file as people and devices save them. When a pass reaches the end,
/// what was assumed, ignored or refused is written to <see cref="ReadingSettings.Messages"/>.
/// </summary>
public sealed class RecordingFile : IDisposable
{
    private const int BlockLength = 16 * 1024;

    private readonly SourceFile source;
    private readonly Layout layout;
    private readonly TimeLayout times;
    private readonly NumberReader numbers;
    private readonly SensorDefinition[] sensors;

    private RecordingFile(SourceFile source, ReadingSettings settings, CarePlan? plan)
    {
        this.source = source;
        layout = new Layout(source, settings, plan);
        times = new TimeLayout(source, layout);
        numbers = NumberReader.For(source, layout.Table, layout.NumberColumns.Concat(times.Form >= TimeForm.Serial ? times.Columns : []), settings);
        sensors = layout.Kind is not null
            ? [.. layout.Headings.AllSensors]
            : [.. layout.Values.SelectMany(column => column.Key == Headings.Pressure ? [column.Key, Clinical.Readings.Sensors.Diastolic] : new[] { column.Key })
                .Select(key => layout.Headings.Sensor(key)!).Distinct()];
    }

    /// <summary>The argument as given.</summary>
    public string Name => source.Name;

    /// <summary>The sensors that the file has columns for. With one reading to a row, that is every known one.</summary>
    public IReadOnlyList<SensorDefinition> Sensors => sensors;

    /// <param name="path">A file, or - for standard input.</param>
    /// <param name="settings">From <see cref="ReadingOptions"/>.</param>
    /// <param name="plan">Adds its own sensors to the built-in ones.</param>
    public static RecordingFile Open(string path, ReadingSettings settings, CarePlan? plan = null)
    {
        var source = new SourceFile(path, settings);
        try
        {
            return new RecordingFile(source, settings, plan);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>Every valid reading of a file, oldest first.</summary>
    public static List<Reading> ReadAll(string path, ReadingSettings settings, CarePlan? plan = null)
    {
        using var file = Open(path, settings, plan);
        return [.. file.Readings()];
    }

    /// <summary>Valid readings, oldest first and without repeats, in bounded memory. The whole file is checked before the first is returned.</summary>
    public IEnumerable<Reading> Readings()
    {
        Entry? previous = null;
        foreach (var block in Sorted())
        {
            for (var at = 0; at < block.Length; at++)
            {
                var entry = block.Span[at];
                if (!entry.IsRefused && previous?.CompareTo(entry) != 0)
                {
                    yield return new Reading(entry.TimeMs, sensors[entry.Sensor].Key, entry.Value);
                }

                previous = entry;
            }
        }
    }

    /// <summary>Readings and refused values, oldest first. A block is valid only until the next.</summary>
    public IEnumerable<ReadOnlyMemory<Entry>> Sorted() => TimeSorter.Sort(AsWritten());

    /// <summary>Readings and refused values in the file's order. The next block is parsed on another thread while the caller works on this one.</summary>
    public IEnumerable<ReadOnlyMemory<Entry>> AsWritten()
    {
        using var parser = source.Guard(() => new RowParser(source, layout, times, numbers, sensors));
        using var ahead = new ReadAhead(BlockLength, block =>
        {
            source.ShowProgress();
            return source.Guard(() => parser.Fill(block));
        });
        while (ahead.Next() is { IsEmpty: false } block)
        {
            yield return block;
        }

        source.ClearProgress();
        if (parser.TimedRows == 0)
        {
            throw source.Error($"No row can be read. {parser.Notes().LastOrDefault()} Check that every row matches the header.");
        }

        foreach (var note in layout.Notes.Prepend(layout.Table.Note).Append(DescribeIgnored()).Concat(parser.Notes()).OfType<string>())
        {
            source.Tell(note);
        }
    }

    public void Dispose() => source.Dispose();

    private string? DescribeIgnored() => layout.Table.DescribeIgnored([times.ZoneColumn, layout.Kind, layout.Unit, .. times.Columns, .. layout.NumberColumns]);
}
