using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Raspro.Cli.Output;

/// <summary>Writes results to standard output, as JSON Lines or as an aligned table.</summary>
internal static class Results
{
    // The relaxed encoder keeps the plus signs of severity symbols readable.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static Option<string> FormatOption(params string[] further) =>
        new Option<string>("--format") { Description = "Output format.", DefaultValueFactory = _ => "table" }
            .AcceptOnlyFromAmong(["table", "jsonl", .. further]);

    public static void WriteJsonLine<T>(T value) => Console.Out.WriteLine(JsonSerializer.Serialize(value, Json));

    /// <summary>One line on standard error, whatever text of the user's it quotes.</summary>
    public static void WriteRefusal(string message) => Console.Error.WriteLine($"raspro: {message.ReplaceLineEndings(" ")}");

    /// <summary>Never wraps or cuts a cell, so the table survives a pipe or a narrow terminal.</summary>
    public static void WriteTable(string[] header, IEnumerable<string[]> rows)
    {
        List<string[]> lines = [header, .. rows];
        var widths = header.Select((_, column) => lines.Max(line => line[column].Length)).ToArray();
        foreach (var line in lines)
        {
            Console.Out.WriteLine(string.Join("  ", line.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }
}
