using System.Globalization;
using System.Text;
using Raspro.Clinical.Alerts;

namespace Raspro.Cli.Analysis;

/// <summary>How the formats spell things.</summary>
internal static class Wording
{
    public static string Of<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    /// <summary>Who heard of an event at that moment.</summary>
    public static string Told(AlertEvent alert) => alert switch
    {
        { Notify: Notify.Physician } => "physician texted",
        { Notify: Notify.Patient } => "patient texted",
        { Change: AlertChange.Cleared } => "nobody texted",
        _ => "worklist and daily round",
    };

    public static string Number(double? value, string format = "0.#####") => value?.ToString(format, CultureInfo.InvariantCulture) ?? "";

    public static string Time(DateTimeOffset at, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(at, zone).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    /// <summary>UTF-8 with line feeds and no byte-order mark. Disposing leaves the stream open.</summary>
    public static StreamWriter Text(Stream output) => new(output, new UTF8Encoding(false), 32 * 1024, leaveOpen: true) { NewLine = "\n" };
}
