using Microsoft.AspNetCore.WebUtilities;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Files;
using Raspro.Web.Plots;
using static System.Net.WebUtility;

namespace Raspro.Cli.Analysis;

/// <summary>One page that loads nothing, with a section for each file: its alerts, then the portal's charts.</summary>
internal sealed class HtmlFormat(CarePlan plan, string planName, TimeZoneInfo zone) : IAnalysisFormat
{
    private const string Head = """
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>Raspro report</title>
        <style>
        body { margin: 0 auto; max-width: 900px; padding: 16px; font: 15px/1.5 system-ui, sans-serif;
          color: #1c2b33; background: #fff; overflow-wrap: anywhere; }
        h1 { margin: 8px 0; font-size: 24px; color: #0f6b73; }
        h2 { margin: 0; font-size: 19px; }
        h3 { margin: 28px 0 4px; font-size: 16px; color: #0f6b73; break-after: avoid; }
        p { margin: 4px 0; }
        section { margin-top: 28px; padding-top: 20px; border-top: 2px solid #0f6b73; }
        section > svg { display: block; margin: 14px 0; break-inside: avoid; }
        .note, th { color: #5b6b75; font-size: 13px; }
        .many { max-height: 400px; overflow: auto; }
        table { width: 100%; border-collapse: collapse; font-size: 13px; }
        th { position: sticky; top: 0; background: #fff; }
        th, td { padding: 6px 12px 6px 0; text-align: left; vertical-align: top; border-bottom: 1px solid #d9e1e5; }
        td:not(:last-child) { white-space: nowrap; }
        td b { padding: 1px 6px; border-radius: 4px; background: #eef2f4; }
        b.warning { background: #fdf4d7; } b.urgent { background: #fde3cc; } b.critical { background: #b3261e; color: #fff; }
        @media (max-width: 600px) {
          thead { display: none; }
          tr { display: flex; flex-wrap: wrap; padding: 6px 0; border-bottom: 1px solid #d9e1e5; }
          td { padding: 1px 8px 1px 0; border: 0; } td:last-child { width: 100%; }
        }
        @media print { body { print-color-adjust: exact; } .many { max-height: none; } section + section { break-before: page; } }
        </style>
        </head>
        <body>
        <main>
        <h1>Raspro report</h1>
        <p><strong>Raspro is not a certified medical device.</strong> A clinician must judge these results.</p>
        """;

    public void Begin(Stream output)
    {
        using var text = Wording.Text(output);
        text.WriteLine(Head);
        text.Write($"""<p class="note">Plan {HtmlEncode(planName)}, with windows of {plan.WindowMinutes} min. """);
        text.WriteLine($"{HtmlEncode(plan.Description)} Times are in {HtmlEncode(zone.Id)}.</p>");
        text.WriteLine("""<p class="note">Symbol A is the normal range. Each + or - is one step above or below it.</p>""");
    }

    public IFileReport Open(RecordingFile file, Stream output) => new Report(file, plan, zone, output);

    public void End(Stream output) => output.Write("</main>\n</body>\n</html>\n"u8);

    private sealed class Report : IFileReport
    {
        private const int EventsShownWhole = 12;

        // The alerts come after their count, so they wait, in a temporary file when they are many.
        private readonly FileBufferingWriteStream heldAlerts = new(1024 * 1024);
        private readonly StreamWriter alertRows;
        private readonly ResultCount count = new();
        private readonly ChartData data;
        private readonly string name;
        private readonly CarePlan plan;
        private readonly TimeZoneInfo zone;
        private readonly Stream output;
        private long events;

        public Report(RecordingFile file, CarePlan plan, TimeZoneInfo zone, Stream output)
        {
            (name, data, alertRows) = (file.Name, new ChartData(file.Sensors), Wording.Text(heldAlerts));
            (this.plan, this.zone, this.output) = (plan, zone, output);
        }

        public void Write(ReadOnlySpan<Entry> entries) => data.Add(entries);

        public void Write(Window window)
        {
            count.Windows++;
            data.Add(window);
        }

        public void Write(AlertEvent alert, string text)
        {
            count.Add(alert);
            events++;
            var badge = alert.Change == AlertChange.Cleared ? "cleared" : Wording.Of(alert.Level);
            var change = alert.Change == AlertChange.Cleared ? "" : $" {Wording.Of(alert.Change)}";
            var what = $"""<b class="{badge}">{badge}</b> {Wording.Of(alert.Kind)}{change}""";
            alertRows.Write($"<tr><td>{Wording.Time(alert.At, zone)}</td><td>{what}</td>");
            alertRows.WriteLine($"<td>{Wording.Told(alert)}</td><td>{HtmlEncode(text)}</td></tr>");
        }

        public async Task FinishAsync(CancellationToken cancellation)
        {
            var windows = data.Windows();
            var series = data.Sensors.Select((_, sensor) => data.Readings(sensor)).Where(readings => readings.Length > 0).ToArray();
            DateTimeOffset[] times = [.. windows.SelectMany(window => new[] { window.Start, window.End }),
                .. series.SelectMany(readings => readings).Select(reading => reading.MeasuredAt)];
            var (from, to) = times.Length == 0 ? default : (times.Min(), times.Max());
            await using var text = Wording.Text(output);
            text.WriteLine($"<section>\n<h2>{HtmlEncode(name)}</h2>");
            text.WriteLine(
                $"<p>{(times.Length == 0 ? "No valid readings" : $"Readings from {Wording.Time(from, zone)} to {Wording.Time(to, zone)}")}. {count}</p>");
            if (count.Alerts > 0)
            {
                text.WriteLine(
                    events > EventsShownWhole
                        ? """<h3>Alerts</h3><p class="note">Oldest first. The list scrolls.</p><div class="many" tabindex="0">"""
                        : "<h3>Alerts</h3><div>");
                text.WriteLine("""<table><thead><tr><th>Time</th><th>Event</th><th>Told</th><th>Alert</th></tr></thead><tbody>""");
                await text.FlushAsync(cancellation);
                await alertRows.FlushAsync(cancellation);
                await heldAlerts.DrainBufferAsync(output, cancellation);
                text.WriteLine("</tbody></table></div>");
            }

            text.WriteLine($"<h3>Motif timeline</h3>\n{MotifTimeline.Draw(windows, plan, zone)}");
            text.WriteLine($"<h3>Readings by symbol</h3>\n{FrequencyMap.Draw(windows, plan)}\n<h3>Values</h3>");
            foreach (var readings in series)
            {
                text.WriteLine(ValueChart.Draw(readings[0].Sensor, readings, plan, zone, from, to));
            }

            text.WriteLine($"<h3>Model results</h3>\n{ScoreChart.Draw(windows, zone)}\n</section>");
        }

        public void Dispose()
        {
            alertRows.Dispose();
            heldAlerts.Dispose();
        }
    }
}
