using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Files;

namespace Raspro.Cli.Analysis;

internal sealed class JsonLinesFormat(CarePlan plan) : IAnalysisFormat
{
    public IFileReport Open(RecordingFile file, Stream output) => new Report(plan, file.Name, output);

    private sealed class Report : IFileReport
    {
        private readonly ArrayBufferWriter<byte> lines = new();
        private readonly Utf8JsonWriter json;
        private readonly CarePlan plan;
        private readonly string file;
        private readonly Stream output;

        public Report(CarePlan plan, string file, Stream output)
        {
            (this.plan, this.file, this.output) = (plan, file, output);

            // The relaxed encoder keeps the plus signs of severity symbols readable.
            json = new Utf8JsonWriter(lines, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true });
        }

        public void Write(Window window)
        {
            StartLine("window"u8);
            WindowJson.WriteProperties(json, window, plan.News2);
            EndLine();
        }

        public void Write(AlertEvent alert, string text)
        {
            StartLine("alert"u8);
            json.WriteString("id"u8, alert.Id);
            json.WriteString("event"u8, Wording.Of(alert.Change));
            json.WriteString("at"u8, alert.At.UtcDateTime);
            json.WriteString("kind"u8, Wording.Of(alert.Kind));
            json.WriteString("level"u8, Wording.Of(alert.Level));
            json.WriteString("notify"u8, Wording.Of(alert.Notify));
            json.WriteString("text"u8, text);
            EndLine();
        }

        public void Dispose()
        {
            json.Dispose();
            output.Write(lines.WrittenSpan);
        }

        private void StartLine(ReadOnlySpan<byte> type)
        {
            json.WriteStartObject();
            json.WriteString("type"u8, type);
            json.WriteString("file"u8, file);
        }

        private void EndLine()
        {
            json.WriteEndObject();
            json.Flush();
            json.Reset();
            lines.Write("\n"u8);
            if (lines.WrittenCount >= 32 * 1024)
            {
                output.Write(lines.WrittenSpan);
                lines.ResetWrittenCount();
            }
        }
    }
}
