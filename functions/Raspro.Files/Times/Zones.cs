using System.Globalization;
using System.Text.RegularExpressions;

namespace Raspro.Files.Times;

public static partial class Zones
{
    /// <summary>Finds a zone by its IANA or Windows name, or makes one from an offset such as +01:00 or UTC-5.</summary>
    public static TimeZoneInfo? Find(string name)
    {
        name = name.Trim();
        if (name.ToUpperInvariant() is "UTC" or "GMT" or "Z")
        {
            return TimeZoneInfo.Utc;
        }

        if (Offset().Match(name) is { Success: true } match)
        {
            var offset = new TimeSpan(Number(match.Groups["hours"]), Number(match.Groups["minutes"]), 0);
            return offset > TimeSpan.FromHours(14)
                ? null
                : TimeZoneInfo.CreateCustomTimeZone(name, match.Groups["sign"].Value == "-" ? -offset : offset, name, name);
        }

        return ZoneName().IsMatch(name) && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone : null;
    }

    private static int Number(Group digits) => digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;

    [GeneratedRegex("^(UTC|GMT)? ?(?<sign>[+-])(?<hours>[0-9]{1,2})(:?(?<minutes>[0-5][0-9]))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9/_+. -]{1,60}$")]
    private static partial Regex ZoneName();
}
