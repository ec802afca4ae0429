using System.Globalization;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Raspro.Web.Portal.Shell;

/// <summary>Downloads for a spreadsheet, which must not take anyone's text for a formula.</summary>
internal static class Csv
{
    public static IResult File(string name, string header, IAsyncEnumerable<object?[]> rows) => Results.Stream(
        async output =>
        {
            // The byte-order mark tells Excel that this is UTF-8.
            await using var writer = new StreamWriter(output, new UTF8Encoding(true), 32 * 1024, leaveOpen: true) { NewLine = "\r\n" };
            await writer.WriteLineAsync(header);
            await foreach (var row in rows)
            {
                await writer.WriteLineAsync(string.Join(',', row.Select(Cell)));
            }
        },
        "text/csv; charset=utf-8",
        name);

    private static string Cell(object? value) => value switch
    {
        DateTimeOffset at => Api.Paging.Cursor(at),
        string { Length: > 0 } text =>
            $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
