using System.Globalization;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Files;

namespace Raspro.Cli.Analysis;

/// <summary>One table for all files: a row for each window and each alert event, with the other kind's cells empty.</summary>
internal sealed class CsvFormat(CarePlan plan) : IAnalysisFormat
{
    private static readonly string[] SensorColumns = ["median", "cnm", "cam", "sfm"];
    private static readonly string[] AlertColumns = ["id", "event", "at", "kind", "level", "text", "notify"];

    private readonly string[] windowColumns =
        ["start", "end", "ami", "anomaly_score", "anomaly_threshold",
            .. plan.Sensors.Keys.SelectMany(sensor => SensorColumns.Select(column => $"{sensor}_{column}"))];

    public void Begin(Stream output)
    {
        using var text = Wording.Text(output);
        text.WriteLine(string.Join(',', ["type", "file", .. windowColumns.Select(Text), .. AlertColumns]));
    }

    public IFileReport Open(RecordingFile file, Stream output) => new Report(plan, Text(file.Name), windowColumns.Length, Wording.Text(output));

    /// <summary>Quotes a user's text, and keeps a spreadsheet from running it as a formula.</summary>
    private static string Text(string text)
    {
        text = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + text : text;
        return text.Any(c => c is ',' or ';' or '"' || char.IsControl(c)) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private static string Time(DateTimeOffset at) => at.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture);

    private sealed class Report(CarePlan plan, string file, int windowColumns, StreamWriter output) : IFileReport
    {
        public void Write(Window window)
        {
            output.Write($"window,{file},{Time(window.Start)},{Time(window.End)},{Wording.Number(window.Ami)},");
            output.Write($"{Wording.Number(window.Anomaly?.Score)},{Wording.Number(window.Anomaly?.Threshold)}");
            foreach (var sensor in plan.Sensors.Keys)
            {
                output.Write(window.Sensors.TryGetValue(sensor, out var summary)
                    ? $",{Wording.Number(window.Medians[sensor])},{Symbol.Of(summary.Normal)},{Symbol.Of(summary.Abnormal)},"
                        + string.Join(' ', summary.Frequencies().Select(pair => $"{Symbol.Of(pair.Level)}:{pair.Count}"))
                    : new string(',', SensorColumns.Length));
            }

            output.WriteLine(new string(',', AlertColumns.Length));
        }

        public void Write(AlertEvent alert, string text) => output.WriteLine(
            $"alert,{file}{new string(',', windowColumns)},{alert.Id},{Wording.Of(alert.Change)},{Time(alert.At)},"
                + $"{Wording.Of(alert.Kind)},{Wording.Of(alert.Level)},{Text(text)},{Wording.Of(alert.Notify)}");

        public void Dispose() => output.Dispose();
    }
}
