using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Files;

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
        private readonly ResultCount count = new();

        public Report(string file, SensorPlan[] sensors, TimeZoneInfo zone, StreamWriter output)
        {
            (this.sensors, this.zone, this.output) = (sensors, zone, output);
            widths = Array.ConvertAll(
                sensors, sensor => Math.Max(sensor.Definition.Label.Length + 2, 10 + sensor.AbnormalFrom + Math.Max(sensor.Below.Length, sensor.Above.Length)));
            output.WriteLine($"{file} (times in {zone.Id}; each cell is median, normal/abnormal symbol)");
            WriteRow("Window", "AMI", sensors.Select(sensor => sensor.Definition.Label), "Anomaly");
        }

        public void Write(Window window)
        {
            count.Windows++;
            var anomaly = window.Anomaly is { } scored ? Wording.Number(scored.Score, "0.00") + (scored.Score > scored.Threshold ? " high" : "") : "";
            WriteRow(Wording.Time(window.Start, zone), Wording.Number(window.Ami, "0.0"), sensors.Select(sensor => Cell(window, sensor.Key)), anomaly);
        }

        public void Write(AlertEvent alert, string text)
        {
            var what = $"{Wording.Of(alert.Kind)} alert {Wording.Of(alert.Change)}";
            output.WriteLine($"{Wording.Time(alert.At, zone),-TimeWidth}>> {what}: {text} [{Wording.Told(alert)}]");
            count.Add(alert);
        }

        public void Dispose()
        {
            output.WriteLine(count);
            output.WriteLine();
            output.Dispose();
        }

        private static string Cell(Window window, string sensor) => !window.Sensors.TryGetValue(sensor, out var summary) ? ""
            : $"{Finding.Format(window.Medians[sensor]),-5} {Symbol.Of(summary.Normal)}{(summary.Abnormal is null ? "" : "/")}{Symbol.Of(summary.Abnormal)}";

        private void WriteRow(string time, string ami, IEnumerable<string> cells, string anomaly) =>
            output.WriteLine(
                $"{time,-TimeWidth}{ami,5}  {string.Concat(cells.Select((cell, column) => (cell + " ").PadRight(widths[column])))}{anomaly}".TrimEnd());
    }
}
