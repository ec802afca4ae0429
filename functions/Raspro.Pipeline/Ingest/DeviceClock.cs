using System.Globalization;
using System.Text.Json;

namespace Raspro.Pipeline.Ingest;

/// <summary>Decides how far to trust a device's times. All are Unix milliseconds.</summary>
internal static class DeviceClock
{
    private const long Year2020 = 1_577_836_800_000;
    private const long AheadMs = 5 * 60_000;
    private const long LongestSpacingMs = 7 * 86_400_000L;

    // As seconds this is the year 5138, and as milliseconds 1973.
    private const double MillisecondsFrom = 1e11;

    public static long? Read(JsonElement time)
    {
        var number = TelemetryParser.Number(time);
        if (double.IsFinite(number))
        {
            return (long)Math.Round(Math.Clamp(Math.Abs(number) < MillisecondsFrom ? number * 1000 : number, -1e17, 1e17));
        }

        // The year comes first in ISO 8601. Other spellings could swap day and month.
        return time.ValueKind == JsonValueKind.String && time.GetString()!.Trim() is [_, _, _, _, '-', ..] text
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var parsed)
            ? parsed.ToUnixTimeMilliseconds()
            : null;
    }

    /// <summary>Moves times from a wrong clock so that the last falls at arrival, keeping their spacing.</summary>
    public static (long TimeMs, bool Replaced)[] Correct(IReadOnlyList<long?> times, long arrivalMs)
    {
        var lastUnset = times.Where(time => time < Year2020).Max();
        var lastAhead = times.Where(time => time > arrivalMs + AheadMs).Max();

        // A clock that runs just over the limit is wrong for the message's earlier readings too.
        var firstAhead = times.Where(time => time > arrivalMs + AheadMs).Min();
        var allAhead = times.Any(time => time > arrivalMs && time <= arrivalMs + AheadMs && firstAhead - time <= AheadMs);
        return [.. times.Select(time => time switch
        {
            null => (arrivalMs, true),
            < Year2020 => (Before(lastUnset - time), true),
            _ when allAhead || time > arrivalMs + AheadMs => (Before(lastAhead - time), true),
            _ => (time.Value, false),
        })];

        long Before(long? spacingMs) => spacingMs <= LongestSpacingMs ? arrivalMs - spacingMs.Value : arrivalMs;
    }
}
