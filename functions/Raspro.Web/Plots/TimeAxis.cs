using System.Globalization;
using Raspro.Clinical.Motifs;

namespace Raspro.Web.Plots;

/// <summary>A stretch of time, in Unix milliseconds, laid across a plot and labelled on the viewer's clock.</summary>
internal sealed class TimeAxis(long fromMs, long toMs, TimeZoneInfo zone)
{
    /// <summary>The pixels that the labels take under a plot.</summary>
    public const int Height = 32;

    /// <summary>As many labels as fit on a phone.</summary>
    private const double MostTicks = 5;
    private const int Day = 1440;

    private static readonly int[] StepMinutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, Day, 2 * Day, 4 * Day, 7 * Day, 14 * Day, 28 * Day];

    public long SpanMs { get; } = Math.Max(1, toMs - fromMs);

    public string Description => $"from {Format(Local(fromMs), "d MMM yyyy HH:mm")} to {Format(Local(toMs), "d MMM yyyy HH:mm")}";

    public static TimeAxis Over(IReadOnlyList<Window> windows, TimeZoneInfo zone) =>
        new(windows.Min(window => window.Start).ToUnixTimeMilliseconds(), windows.Max(window => window.End).ToUnixTimeMilliseconds(), zone);

    /// <summary>The one of <paramref name="columns"/> equal parts that holds a time.</summary>
    public int Column(long timeMs, int columns) => (int)Math.Clamp((timeMs - fromMs) * columns / SpanMs, 0, columns - 1);

    /// <summary>The first and last column that a window touches.</summary>
    public (int First, int Last) Columns(Window window, int columns) =>
        (Column(window.Start.ToUnixTimeMilliseconds(), columns), Column(window.End.ToUnixTimeMilliseconds() - 1, columns));

    public void Draw(Canvas canvas, int y)
    {
        const int Units = 1000;
        var least = SpanMs / 60_000.0 / MostTicks;
        var step = StepMinutes.FirstOrDefault(minutes => minutes >= least) is > 0 and var listed
            ? TimeSpan.FromMinutes(listed)
            : TimeSpan.FromDays(Math.Ceiling(least / Day));
        var line = new Pen().Across(0, y, Units);
        canvas.Add($"<g text-anchor=\"middle\">");
        var above = "";
        foreach (var (timeMs, local) in Ticks(step))
        {
            var share = (double)(timeMs - fromMs) / SpanMs;
            var percent = Canvas.Left + (share * (Canvas.Right - Canvas.Left));
            var (fine, coarse) = step.Days == 0 ? (Format(local, "HH:mm"), Format(local, "d MMM")) : (Format(local, "d MMM"), Format(local, "yyyy"));
            line.Move((int)Math.Round(share * Units), y).Line((int)Math.Round(share * Units), y + 4);
            canvas.Text(percent, y + 16, fine);
            if (coarse != above)
            {
                canvas.Text(percent, y + 29, above = coarse);
            }
        }

        canvas.Add($"</g>").BeginPlot(Units, y).Stroke(line, Palette.Muted, 0.6, Canvas.FixedPen).EndPlot();
    }

    private static string Format(DateTime local, string format) => local.ToString(format, CultureInfo.InvariantCulture);

    /// <summary>Round times on the local clock, less those that a change of the clocks skips. A stretch with none gets its start.</summary>
    private List<(long TimeMs, DateTime Local)> Ticks(TimeSpan step)
    {
        List<(long, DateTime)> ticks = [];
        var (start, end) = (Local(fromMs), Local(toMs));
        for (var at = (start.Ticks + step.Ticks - 1) / step.Ticks * step.Ticks; at <= end.Ticks && ticks.Count <= MostTicks; at += step.Ticks)
        {
            var local = new DateTime(at, DateTimeKind.Unspecified);
            var timeMs = (local - DateTime.UnixEpoch - zone.GetUtcOffset(local)).Ticks / TimeSpan.TicksPerMillisecond;
            if (!zone.IsInvalidTime(local) && timeMs >= fromMs && timeMs <= toMs)
            {
                ticks.Add((timeMs, local));
            }
        }

        return ticks.Count > 0 ? ticks : [(fromMs, start)];
    }

    private DateTime Local(long timeMs) => TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(timeMs), zone).DateTime;
}
