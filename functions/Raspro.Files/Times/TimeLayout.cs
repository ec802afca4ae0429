using Raspro.Clinical;
using Raspro.Files.Columns;
using Raspro.Files.Tables;

namespace Raspro.Files.Times;

internal enum TimeForm
{
    None,
    DateAndClock,
    Date,
    Clock,

    /// <summary>Days from 1899-12-30 in local time, as spreadsheets count.</summary>
    Serial,
    Unix,

    /// <summary>From the start of the recording.</summary>
    Elapsed,
}

/// <summary>Which columns give a row's time, and how they are written. A name makes a column a candidate, and its cells decide.</summary>
internal sealed class TimeLayout
{
    private readonly SourceFile source;
    private readonly Layout layout;

    public TimeLayout(SourceFile source, Layout layout)
    {
        (this.source, this.layout) = (source, layout);
        var all = Enumerable.Range(0, layout.Table.Header.Length).ToList();
        var named = all.Where(column => layout[column]?.Key == Headings.Time).Select(column => (Column: column, Form: FormOf(column))).ToList();
        var unnamed = all.Where(column => layout[column] is null && !layout.Table.Header[column].Contains("birth", StringComparison.OrdinalIgnoreCase))
            .Select(column => (Column: column, Form: FormOf(column)));
        (Column, Form, ClockColumn) = Choose(named)
            ?? Choose([.. unnamed.Where(each => each.Form is TimeForm.DateAndClock or TimeForm.Date or TimeForm.Clock)], needsBoth: true)
            ?? throw source.Error(named is [var (first, _), ..]
                ? $"{Table.Quote(layout.Table.Cells(first).FirstOrDefault())} in column {Table.Quote(layout.Table.Header[first])} is not a time. "
                    + "Write times like 2025-01-15 07:30:00."
                : $"There is no time column in {layout.Table.DescribeHeader()}. Name it 'time', or give --column time=HEADING.");
        if (Form == TimeForm.Date && ClockColumn is null)
        {
            ClockColumn = unnamed.Where(each => each.Form == TimeForm.Clock).Select(each => (int?)each.Column).FirstOrDefault();
        }

        foreach (var column in Columns.Where(column => layout[column] is null))
        {
            layout.Notes.Add($"Read times from column {column + 1}, {Table.Quote(layout.Table.Header[column])}. --column time=HEADING chooses another.");
        }

        ZoneColumn = layout.Find(Headings.Zone);
        Zone = Columns.Select(column => layout[column]?.Detail is { } detail ? Zones.Find(detail) : null).FirstOrDefault(zone => zone is not null)
            ?? layout.Settings.TimeZone;
        UnitMs = Form != TimeForm.Elapsed ? 0 : ElapsedUnit(Column)
            ?? throw source.Error($"Column {Table.Quote(layout.Table.Header[Column])} counts from the start, in no stated unit. Give it, as in --unit time=s.");
        Start = layout.Settings.Start is not { } start ? null
            : Stamp.Scan(start) is { HasDate: true, NeedsOrder: false } stamp && stamp.DateMs(DateOrder.Ymd) is not null ? stamp
            : throw new BadInputException($"--start takes a time such as 2025-01-15T22:00:00Z, not '{start}'.");
        Order = layout.Settings.DateOrder ?? source.Guard(SurveyDates);

        var times = layout.Table.Sample.Select(row => Stamp.Scan(string.Join(' ', Columns.Select(row.ElementAtOrDefault))))
            .Select(each => each?.DateMs(Order) + each?.ClockMs).OfType<long>().ToList();
        NewestFirst = times.Zip(times.Skip(1), (earlier, later) => Math.Sign(later - earlier)).Sum() < 0;
        NoteAssumptions();
    }

    public int Column { get; }

    public TimeForm Form { get; }

    /// <summary>The time of day, where <see cref="Column"/> has only the date.</summary>
    public int? ClockColumn { get; }

    public int? ZoneColumn { get; }

    /// <summary>From the heading or the option.</summary>
    public TimeZoneInfo? Zone { get; }

    /// <summary>The unit of elapsed times.</summary>
    public double UnitMs { get; }

    public Stamp? Start { get; }

    public DateOrder Order { get; }

    /// <summary>False when dates that need an order are strays in this file, which leaves them none to go by.</summary>
    public bool Surveyed { get; private set; } = true;

    public bool NewestFirst { get; }

    public IEnumerable<int> Columns => ClockColumn is { } clock ? [Column, clock] : [Column];

    /// <summary>A row's date and time of day as one text, in <paramref name="buffer"/> if they have a column each.</summary>
    public ReadOnlySpan<char> Text(Rows row, char[] buffer) =>
        ClockColumn is not { } clock ? row[Column]
        : Rows.Clean(row[clock]) is { IsEmpty: false } time && buffer.AsSpan().TryWrite($"{Rows.Clean(row[Column])} {time}", out var length)
            ? buffer.AsSpan(0, length)
        : default;

    private static (int, TimeForm, int?)? Choose(List<(int Column, TimeForm Form)> candidates, bool needsBoth = false)
    {
        var clock = First(TimeForm.Clock) ?? (First(TimeForm.Serial) is null ? null : First(TimeForm.Elapsed));
        TimeForm[] ranking = needsBoth
            ? [TimeForm.DateAndClock, TimeForm.Date]
            : [TimeForm.DateAndClock, TimeForm.Unix, TimeForm.Date, TimeForm.Serial, TimeForm.Clock, TimeForm.Elapsed];
        foreach (var form in ranking.Where(form => !needsBoth || form != TimeForm.Date || clock is not null))
        {
            if (First(form) is { } column)
            {
                return (column, form, form is TimeForm.Date or TimeForm.Serial ? clock : null);
            }
        }

        return null;

        int? First(TimeForm form) => candidates.Where(each => each.Form == form).Select(each => (int?)each.Column).FirstOrDefault();
    }

    private double? ElapsedUnit(int column) =>
        Headings.TimeUnit(layout.Settings.Units.GetValueOrDefault(Headings.Time) ?? layout[column]?.Detail ?? layout.Table.Header[column]);

    private TimeForm FormOf(int column)
    {
        var elapsed = ElapsedUnit(column) is not null;
        var forms = layout.Table.Cells(column).Select(cell =>
            Stamp.Scan(cell) is { } stamp
                && (!stamp.HasDate || (stamp.DateMs(DateOrder.Dmy) ?? stamp.DateMs(DateOrder.Mdy) ?? stamp.DateMs(DateOrder.Ymd)) is not null)
                ? !stamp.HasDate ? TimeForm.Clock : stamp.ClockMs > 0 ? TimeForm.DateAndClock : TimeForm.Date
            : !new NumberReader('.').TryRead(cell, out var number) ? TimeForm.None
            : number >= 1e8 ? TimeForm.Unix
            : number is > 20_000 and < 80_000 && !elapsed ? TimeForm.Serial
            : TimeForm.Elapsed).ToList();

        // Midnight is a time of day among other times, and no more than a date's padding by itself.
        var usual = forms.Where(form => form != TimeForm.None).CountBy(form => form).OrderByDescending(form => form.Value).FirstOrDefault().Key;
        return layout[column] is null && forms.Count(form => form == TimeForm.None) > forms.Count / 2 ? TimeForm.None
            : usual == TimeForm.Date && forms.Contains(TimeForm.DateAndClock) ? TimeForm.DateAndClock
            : usual;
    }

    private DateOrder SurveyDates()
    {
        var survey = new DateOrderSurvey();
        Surveyed = Usual(stamp => stamp.NeedsOrder) is not null;
        if (Surveyed)
        {
            var buffer = new char[128];
            using var rows = layout.Table.OpenRows();
            while (rows.MoveNext())
            {
                var text = Text(rows, buffer);
                survey.Add(Stamp.Scan(text) ?? default, text);
            }
        }

        var emay = string.Concat(layout.Table.Header.Take(4)) == "DateTimeSpO2(%)PR(bpm)";
        return survey.Decide(source, emay ? DateOrder.Mdy : null, layout.Notes);
    }

    /// <summary>An example of a spelling that a fair share of the first rows have. One damaged row decides nothing.</summary>
    private string? Usual(Func<Stamp, bool> spelling)
    {
        var examples = layout.Table.Cells(Column).Where(cell => Stamp.Scan(cell) is { } stamp && spelling(stamp)).ToList();
        return examples.Count * 4 > layout.Table.Sample.Count ? examples[0] : null;
    }

    private void NoteAssumptions()
    {
        if (Form is TimeForm.Elapsed or TimeForm.Clock && Start is null)
        {
            layout.Notes.Add("The file has no dates, so it is placed on 1970-01-01. --start says when it began.");
        }

        if (Form == TimeForm.Date && ClockColumn is null && Usual(stamp => stamp.ClockMs is null) is not null)
        {
            layout.Notes.Add("The dates have no time of day, so each is read as midnight.");
        }

        if (layout.Settings.DateOrder is null && Usual(stamp => stamp.ShortYear) is { } example)
        {
            layout.Notes.Add($"Read {Table.Quote(example)} with the year last. --date-order ymd says otherwise.");
        }
    }
}
