using Raspro.Clinical.Readings;
using Raspro.Files.Columns;
using Raspro.Files.Tables;
using Raspro.Files.Times;

namespace Raspro.Files;

/// <summary>One pass over a recording's rows. A bad cell or row is counted, and its neighbours go on.</summary>
internal sealed class RowParser : IDisposable
{
    private const int MostKinds = 200;

    private readonly SourceFile source;
    private readonly Layout layout;
    private readonly TimeLayout timeLayout;
    private readonly NumberReader numbers;
    private readonly TimeReader times;
    private readonly Rows rows;
    private readonly SensorDefinition[] sensors;
    private readonly Target[] targets;
    private readonly Dictionary<string, Target?> kinds = [];
    private readonly Tally<(int Sensor, RefusalReason? Reason)> refused = new();
    private readonly Tally<string> skipped = new();
    private readonly int width;
    private readonly int lastUsed;
    private Entry[] block = [];
    private int count;
    private long timeMs;
    private string? patient;

    public RowParser(SourceFile source, Layout layout, TimeLayout timeLayout, NumberReader numbers, SensorDefinition[] sensors)
    {
        (this.source, this.layout, this.timeLayout, this.numbers, this.sensors) = (source, layout, timeLayout, numbers, sensors);
        times = new TimeReader(timeLayout, numbers);
        targets = [.. layout.Values.Select(Aim)];
        (width, lastUsed) = (layout.Table.Header.Length, layout.NumberColumns.Concat(timeLayout.Columns).Max());
        rows = layout.Table.OpenRows();
    }

    public long TimedRows { get; private set; }

    /// <summary>Fills a block from the next rows. Returns the number of entries, which is 0 at the end of the file.</summary>
    public int Fill(Entry[] entries)
    {
        (block, count) = (entries, 0);
        var room = entries.Length - (2 * (targets.Length + 1));
        while (count < room && rows.MoveNext())
        {
            ReadRow();
        }

        return count;
    }

    public IEnumerable<string> Notes() =>
    [
        .. times.Notes(),
        .. skipped.Describe(reason => ("Skipped", "row", reason, null)),
        .. refused.Describe(kind => (
            kind.Reason is null ? "Skipped" : "Refused", $"{sensors[kind.Sensor].Key} value", Explain(sensors[kind.Sensor], kind.Reason), Advise(kind.Reason))),
    ];

    public void Dispose() => rows.Dispose();

    private static string Explain(SensorDefinition sensor, RefusalReason? reason) => reason switch
    {
        null => "marked as missing",
        RefusalReason.OutOfRange => FormattableString.Invariant($"outside {sensor.Min} to {sensor.Max} {sensor.Unit}").TrimEnd(),
        RefusalReason.AmbiguousUnit => "that could be mmol/L or mg/dL",
        RefusalReason.UnknownUnit => "in an unknown unit",
        _ => "as not a number",
    };

    private static string? Advise(RefusalReason? reason) =>
        reason == RefusalReason.AmbiguousUnit ? "Say which with --unit glucose=mmol/L or --unit glucose=mg/dL." : null;

    private Target Aim(ValueColumn column)
    {
        var sensor = layout.Headings.Sensor(column.Key)!;
        var index = Array.IndexOf(sensors, sensor);
        var diastolic = column.Key == Headings.Pressure ? Array.FindIndex(sensors, each => each.Key == Sensors.Diastolic) : -1;

        // Plain values need only a range check, unless they are converted or may be ambiguous.
        var direct = diastolic < 0 && layout.Unit is null
            && (column.Unit is null ? sensor.Key != Sensors.Glucose : Units.TryConvert(sensor, column.Unit, 1, out var one) && one == 1);
        return new Target(column.Index, index, diastolic, column.Unit, direct ? sensor.Min : double.NaN, sensor.Max);
    }

    private void ReadRow()
    {
        if (!times.TryRead(rows, out timeMs))
        {
            if (!rows.IsBlankFrom(0))
            {
                skipped.Add("with no readable time", rows, string.Join(' ', timeLayout.Columns.Select(column => Rows.Clean(rows[column]).ToString())));
            }

            return;
        }

        if (rows.Count > width && IsMisaligned())
        {
            skipped.Add("with more cells than the header", rows, string.Join(layout.Table.Separator ?? ' ', rows.ToArray()));
            return;
        }

        TimedRows++;
        if (layout.Patient is { } column)
        {
            CheckPatient(Rows.Clean(rows[column]));
        }

        foreach (var target in targets)
        {
            var cell = rows[target.Column];
            if (numbers.TryReadPlain(cell, out var value) && value >= target.DirectMin && value <= target.Max)
            {
                // In two steps, or the entry is built on the stack and copied, which stalls the processor.
                ref var entry = ref block[count++];
                entry = new Entry(timeMs, target.Sensor, value);
            }
            else if (!cell.IsEmpty)
            {
                ReadCell(target, cell);
            }
        }

        if (layout.Kind is { } kind && FindKind(Rows.Clean(rows[kind])) is { } named)
        {
            ReadCell(named, rows[named.Column]);
        }
    }

    /// <summary>
    /// Extra cells are harmless when blank or part of a closing note. Otherwise a decimal comma may have pushed values into the wrong columns.
    /// </summary>
    private bool IsMisaligned() => !rows.IsBlankFrom(width) && (lastUsed == width - 1 || numbers.TryRead(rows[lastUsed + 1], out _));

    private void CheckPatient(ReadOnlySpan<char> id)
    {
        if (!id.IsEmpty && !id.Equals(patient ??= id.ToString(), StringComparison.OrdinalIgnoreCase))
        {
            throw source.Error(
                $"Column {Table.Quote(layout.Table.Header[layout.Patient!.Value])} changes on line {rows.Line}, so the file holds several patients. "
                    + "Save one file for each.");
        }
    }

    private Target? FindKind(ReadOnlySpan<char> name)
    {
        if (!kinds.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var target))
        {
            if (layout.Headings.Recognise(name.ToString()) is { } heading && layout.Headings.Sensor(heading.Key) is { } sensor)
            {
                var unit = layout.Settings.Units.GetValueOrDefault(heading.Key) ?? heading.Detail;
                target = Aim(new ValueColumn(layout.Value!.Value, heading.Key, unit is null ? null : Headings.UnitOf(sensor, unit)));
            }

            if (kinds.Count < MostKinds)
            {
                kinds[name.ToString()] = target;
            }
        }

        if (target is null)
        {
            skipped.Add("of an unknown sensor", rows, name);
        }

        return target;
    }

    private void ReadCell(Target target, ReadOnlySpan<char> cell)
    {
        cell = Rows.Clean(cell);
        var slash = target.Diastolic < 0 || NumberReader.IsMissingMark(cell) ? -1 : cell.IndexOfAny('/', '／');
        if (slash >= 0)
        {
            // A unit after the pair belongs to both halves.
            numbers.TryRead(cell[(slash + 1)..], out _, out var unit);
            ReadValue(target.Sensor, target.Unit, Rows.Clean(cell[..slash]), unit);
            ReadValue(target.Diastolic, target.Unit, Rows.Clean(cell[(slash + 1)..]), unit);
        }
        else if (target.Diastolic >= 0 && !cell.IsEmpty && !NumberReader.IsMissingMark(cell))
        {
            // Half a pair could be either half.
            Refuse(target.Sensor, RefusalReason.NotANumber, cell);
        }
        else
        {
            ReadValue(target.Sensor, target.Unit, cell, layout.Unit is { } column ? Rows.Clean(rows[column]) : default);
        }
    }

    private void ReadValue(int sensor, string? columnUnit, ReadOnlySpan<char> cell, ReadOnlySpan<char> rowUnit)
    {
        if (cell.IsEmpty)
        {
            return;
        }

        if (!numbers.TryRead(cell, out var value, out var ownUnit))
        {
            var extreme = Extremes.FromWord(sensors[sensor].Key, cell.ToString());
            var unreadable = NumberReader.IsMissingMark(cell) ? (RefusalReason?)null : RefusalReason.NotANumber;
            Refuse(sensor, extreme is null ? unreadable : RefusalReason.OutOfRange, cell, extreme ?? 0);
            return;
        }

        var written = ownUnit.IsEmpty ? rowUnit : ownUnit;
        var unit = written.IsEmpty ? columnUnit : Headings.UnitOf(sensors[sensor], written.ToString());
        var reason = unit is null && !written.IsEmpty
            ? ownUnit.IsEmpty ? RefusalReason.UnknownUnit : RefusalReason.NotANumber
            : sensors[sensor].Check(value, unit, out value);
        if (reason is null)
        {
            block[count++] = new Entry(timeMs, sensor, value);
        }
        else
        {
            Refuse(sensor, reason, cell, reason == RefusalReason.OutOfRange ? value : 0);
        }
    }

    /// <summary>A null reason is a mark such as NA, which says that nothing was measured and so is no sensor fault.</summary>
    private void Refuse(int sensor, RefusalReason? reason, ReadOnlySpan<char> cell, double value = 0)
    {
        refused.Add((sensor, reason), rows, cell);
        if (reason is not null)
        {
            block[count++] = new Entry(timeMs, sensor, value, reason);
        }
    }

    /// <summary>
    /// Where a column's values go. <c>Diastolic</c> is -1 except for a pair, and <c>DirectMin</c> is NaN where every value needs the full check.
    /// </summary>
    private sealed record Target(int Column, int Sensor, int Diastolic, string? Unit, double DirectMin, double Max);
}
