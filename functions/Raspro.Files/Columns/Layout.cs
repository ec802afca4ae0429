using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Files.Tables;
using Raspro.Files.Times;

namespace Raspro.Files.Columns;

/// <summary>A column of values.</summary>
/// <param name="Index">Its place in the row.</param>
/// <param name="Key">A sensor key, or <see cref="Headings.Pressure"/>.</param>
/// <param name="Unit">Null where none is stated.</param>
internal sealed record ValueColumn(int Index, string Key, string? Unit);

/// <summary>What each column of a recording holds.</summary>
internal sealed class Layout
{
    private readonly SourceFile source;
    private readonly Heading?[] columns;

    public Layout(SourceFile source, ReadingSettings settings, CarePlan? plan)
    {
        (this.source, Settings, Headings) = (source, settings, new Headings(plan));
        CheckOptions();
        Table = Table.Find(source, settings, (row, below) => Recognise(row, below).OfType<Heading>().DistinctBy(heading => heading.Key).Count());
        if (HasRowOfUnits())
        {
            Table.AbsorbNextRow();
        }

        foreach (var name in settings.Columns.Values.Where(name => !Table.Header.Any(cell => SameName(cell, name))))
        {
            throw source.Error($"There is no column '{name}'. Give --column one of {Table.DescribeHeader()}.");
        }

        columns = Recognise(Table.Header, Table.Sample.FirstOrDefault());
        Values = [.. Enumerable.Range(0, columns.Length).Where(index => columns[index] is { } heading && Headings.Sensor(heading.Key) is not null)
            .GroupBy(index => columns[index]!.Key).Select(Choose).OrderBy(column => column.Index)];
        (Kind, Value) = Values.Count == 0 && Find(Headings.Kind) is { } kind && Find(Headings.Value) is { } value ? (kind, value) : ((int?)null, (int?)null);
        if (Values.Count == 0 && Kind is null)
        {
            throw source.Error(
                $"No vital sign was recognised in {Table.DescribeHeader()}. "
                    + "Name the columns time, hr, spo2, sbp and so on, or say which is which, as in --column hr=HEADING.");
        }

        if (Table.Sample.Count == 0)
        {
            throw source.Error("The file has a header but no rows. Export it again with readings.");
        }

        Unit = Values.Count <= 1 ? Find(Headings.Unit) : null;

        // A column that never repeats is a row number.
        Patient = Find(Headings.Patient) is { } patient && Table.Cells(patient).CountBy(id => id).Any(id => id.Value > 1) ? patient : null;
    }

    public ReadingSettings Settings { get; }

    public Headings Headings { get; }

    public Table Table { get; }

    /// <summary>Empty in a file with one reading to a row, which has <see cref="Kind"/> and <see cref="Value"/> instead.</summary>
    public List<ValueColumn> Values { get; }

    public int? Kind { get; }

    public int? Value { get; }

    public int? Unit { get; }

    public int? Patient { get; }

    /// <summary>What was assumed, each with the option that overrides it.</summary>
    public List<string> Notes { get; } = [];

    public IEnumerable<int> NumberColumns => Value is { } value ? [value] : Values.Select(column => column.Index);

    public Heading? this[int column] => columns[column];

    public int? Find(string key) => Array.FindIndex(columns, heading => heading?.Key == key) is >= 0 and var index ? index : null;

    private static bool SameName(string cell, string name) =>
        Headings.Squeeze(name) is { Length: > 0 } squeezed ? Headings.Squeeze(cell) == squeezed : cell == name;

    private void CheckOptions()
    {
        foreach (var key in Settings.Columns.Keys.Where(key => KeyOfOption(key) is null))
        {
            throw new BadInputException(
                $"--column has no key '{key}'. Choose from time, date, bp, {string.Join(", ", Headings.AllSensors.Select(sensor => sensor.Key))}.");
        }

        foreach (var (key, unit) in Settings.Units)
        {
            var sensor = Headings.Sensor(key);
            if (sensor is null ? KeyOfOption(key) != Headings.Time || Headings.TimeUnit(unit) is null : Headings.UnitOf(sensor, unit) is null)
            {
                throw new BadInputException(
                    $"--unit {key}={unit} is not a sensor key with a unit of that sensor. Write it as glucose=mmol/L, temp=F or time=s.");
            }
        }
    }

    private string? KeyOfOption(string key) => key.ToLowerInvariant() switch
    {
        "time" or "date" => Headings.Time,
        Headings.Pressure => Headings.Pressure,
        _ => Headings.Sensor(key)?.Key,
    };

    private Heading?[] Recognise(string[] row, string[]? below)
    {
        var headings = Array.ConvertAll(row, Headings.Recognise);

        // Wellue's app translates its header, but its columns keep their order and its times come before the date.
        if (row.Length is 4 or 6 && row[0] is [not (>= '0' and <= '9'), ..] && below?.Length == row.Length
            && Stamp.Scan(below[0]) is { ClockFirst: true, HasDate: true }
            && headings[1]?.Key is null or Sensors.Spo2 && headings[2]?.Key is null or Sensors.HeartRate && (headings[1] is null || headings[2] is null)
            && headings[3] is null)
        {
            (headings[0], headings[1], headings[2]) =
                (
                    new Heading(Headings.Time, null),
                    new Heading(Sensors.Spo2, null) { ByPosition = true },
                    new Heading(Sensors.HeartRate, null) { ByPosition = true });
        }

        if (Settings.Columns.Count == 0)
        {
            return headings;
        }

        var chosen = Settings.Columns.Select(option => (Key: KeyOfOption(option.Key)!, Name: option.Value)).ToList();
        return [.. headings.Select((heading, index) => chosen.Find(option => SameName(row[index], option.Name)).Key is { } key
            ? new Heading(key, Headings.Recognise(row[index])?.Detail ?? row[index].Split('(', ')', '[', ']').ElementAtOrDefault(1))
            : chosen.Exists(option => option.Key == heading?.Key) ? null : heading)];
    }

    private bool HasRowOfUnits()
    {
        var cells =
            Table.Header.Zip(Table.Sample.FirstOrDefault() ?? [], (name, below) => (Heading: Headings.Recognise(name), Below: below.Trim('(', ')', '[', ']')))
                .ToList();
        return !cells.Exists(cell => cell.Below is [>= '0' and <= '9', ..] and not "1/min")
            && cells.Exists(
                cell =>
                    cell.Heading is { Detail: null } heading && Headings.Sensor(heading.Key) is { } sensor && Headings.UnitOf(sensor, cell.Below) is not null);
    }

    /// <summary>Of several columns for one sensor, the first with values wins.</summary>
    private ValueColumn Choose(IGrouping<string, int> rivals)
    {
        var index = rivals.FirstOrDefault(column => Table.Cells(column).Any(), rivals.First());
        var (heading, name) = (columns[index]!, Table.Quote(Table.Header[index]));
        var sensor = Headings.Sensor(heading.Key)!;
        if (rivals.Count() > 1 || heading.ByPosition)
        {
            Notes.Add(
                $"Read {heading.Key} from {name}{(heading.ByPosition ? ", by its place in a Wellue export" : "")}. "
                    + $"--column {heading.Key}=HEADING chooses another.");
        }

        if ((Settings.Units.GetValueOrDefault(heading.Key) ?? Settings.Units.GetValueOrDefault(sensor.Key) ?? heading.Detail) is { } stated)
        {
            if (Headings.UnitOf(sensor, stated) is { } unit)
            {
                return new ValueColumn(index, heading.Key, unit);
            }

            Notes.Add($"{name} names no known unit. --unit {heading.Key}=UNIT gives one.");
        }

        // No temperature is valid on both scales.
        var numbers = Table.Cells(index).Select(cell => new NumberReader(null).TryRead(cell, out var value) ? value : 0).ToList();
        if (sensor.Key == Sensors.Temperature && numbers.Count(value => sensor.Check(value, "F", out _) is null) > numbers.Count(sensor.IsValid))
        {
            Notes.Add($"Read {name} as °F, going by its values. --unit temp=C says otherwise.");
            return new ValueColumn(index, heading.Key, "F");
        }

        return new ValueColumn(index, heading.Key, null);
    }
}
