using System.Globalization;
using Raspro.Cli.Files;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Cli.Analysis;

/// <summary>For reading: a line for each window, alerts where they happen, and a count at the end. Widths are fixed, so nothing is held.</summary>
internal sealed class TableFormat(CarePlan plan, TimeZoneInfo zone) : IAnalysisFormat
{
    public IFileReport Open(RecordingFile file, Stream output) =>
        new Report(file.Name, [.. plan.Sensors.Values.Where(sensor => file.Sensors.Contains(sensor.Definition))], zone, Wording.Text(output));

    private sealed class Report : IFileReport
    {
        private const int TimeWidth = 18;

        private readonly SensorPlan[] sensors;
        private readonly int[] widths;
        private readonly TimeZoneInfo zone;
        private readonly StreamWriter output;
        private readonly OrderedDictionary<string, AlertEvent> open = [];
        private readonly int[] peaks = new int[Enum.GetValues<AlertLevel>().Max(level => (int)level) + 1];
        private long windows;

        public Report(string file, SensorPlan[] sensors, TimeZoneInfo zone, StreamWriter output)
        {
            (this.sensors, this.zone, this.output) = (sensors, zone, output);
            widths = Array.ConvertAll(sensors, sensor => Math.Max(sensor.Definition.Label.Length + 2, 10 + sensor.AbnormalFrom + Math.Max(sensor.Below.Length, sensor.Above.Length)));
            output.WriteLine($"{file} (times in {zone.Id}; each cell is median, normal/abnormal symbol)");
            WriteRow("Window", "AMI", sensors.Select(sensor => sensor.Definition.Label), "Anomaly");
        }

        public void Write(Window window)
        {
            windows++;
            var anomaly = window.Anomaly is { } scored ? Wording.Number(scored.Score, "0.00") + (scored.Score > scored.Threshold ? " high" : "") : "";
            WriteRow(Time(window.Start), Wording.Number(window.Ami, "0.0"), sensors.Select(sensor => Cell(window, sensor.Key)), anomaly);
        }

        public void Write(AlertEvent alert, string text)
        {
            output.WriteLine($"{Time(alert.At),-TimeWidth}>> {Wording.Of(alert.Kind)} alert {Wording.Of(alert.Change)}: {text}");
            if (open.Remove(alert.Id, out var before))
            {
                peaks[(int)before.Level]--;
            }

            var peak = before?.Level > alert.Level ? before : alert;
            peaks[(int)peak.Level]++;
            if (alert.Change != AlertChange.Cleared)
            {
                open[alert.Id] = peak;
            }
        }

        public void Dispose()
        {
            var levels = string.Join(", ", Enum.GetValues<AlertLevel>().OrderDescending().Where(level => peaks[(int)level] > 0).Select(level => $"{peaks[(int)level]} {Wording.Of(level)}"));
            output.WriteLine($"{Count(windows, "window")}, " + (peaks.Sum() == 0 ? "no alerts." : $"{Count(peaks.Sum(), "alert")} ({levels}), {open.Count} still open at the end."));
            output.WriteLine();
            output.Dispose();
        }

        private static string Count(long count, string noun) => FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

        private static string Cell(Window window, string sensor) => !window.Sensors.TryGetValue(sensor, out var summary) ? ""
            : $"{AlertRule.Format(window.Medians[sensor]),-5} {Symbol.Of(summary.Normal)}{(summary.Abnormal is null ? "" : "/")}{Symbol.Of(summary.Abnormal)}";

        private string Time(DateTimeOffset at) => TimeZoneInfo.ConvertTime(at, zone).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

        private void WriteRow(string time, string ami, IEnumerable<string> cells, string anomaly) =>
            output.WriteLine($"{time,-TimeWidth}{ami,5}  {string.Concat(cells.Select((cell, column) => (cell + " ").PadRight(widths[column])))}{anomaly}".TrimEnd());
    }
}
