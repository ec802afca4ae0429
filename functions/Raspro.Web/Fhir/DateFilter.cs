using System.Globalization;
using Raspro.Clinical;

namespace Raspro.Web.Fhir;

/// <summary>A date parameter, as a test of instants in Unix milliseconds. A value stands for its whole year, month, day, minute or second.</summary>
internal sealed class DateFilter
{
    public static readonly long Earliest = DateTimeOffset.MinValue.ToUnixTimeMilliseconds();
    public static readonly long Latest = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();

    private static readonly (string Format, Func<DateTime, DateTime> End)[] Precisions =
    [
        ("yyyy", at => at.AddYears(1)),
        ("yyyy-MM", at => at.AddMonths(1)),
        ("yyyy-MM-dd", at => at.AddDays(1)),
        ("yyyy-MM-dd'T'HH:mmK", at => at.AddMinutes(1)),
        ("yyyy-MM-dd'T'HH:mm:ssK", at => at.AddSeconds(1)),
        ("yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", at => at.AddMilliseconds(1)),
    ];

    private readonly (long From, long To)[][] uses;

    public DateFilter(Search search, string name, DateTimeOffset now)
    {
        uses = Array.ConvertAll(search.All(name), use => use.SelectMany(value => Spans(value, name, now.ToUnixTimeMilliseconds())).ToArray());
        FromMs = uses.Select(spans => spans.Min(span => span.From)).Append(Earliest).Max();
        ToMs = uses.Select(spans => spans.Max(span => span.To)).Append(Latest).Min();
    }

    /// <summary>Nothing before this matches.</summary>
    public long FromMs { get; }

    /// <summary>Nothing from this on matches.</summary>
    public long ToMs { get; }

    public bool IsGiven => uses.Length > 0;

    public bool Holds(long timeMs) => uses.All(spans => spans.Any(span => timeMs >= span.From && timeMs < span.To));

    private static (long From, long To)[] Spans(string value, string name, long nowMs)
    {
        var (prefix, date) = value is [>= 'a' and <= 'z', _, ..] ? (value[..2], value[2..]) : ("eq", value);
        var (from, to) = Period(date) ?? throw new BadInputException("Give a date such as 2026-12-20 or ge2026-12-20T08:00:00Z.", name);

        // The specification suggests a tenth of the time from now.
        var slack = Math.Abs(nowMs - from) / 10;
        return prefix switch
        {
            "eq" => [(from, to)],
            "ne" => [(Earliest, from), (to, Latest)],
            "ge" => [(from, Latest)],
            "gt" or "sa" => [(to, Latest)],
            "le" => [(Earliest, to)],
            "lt" or "eb" => [(Earliest, from)],
            "ap" => [(from - slack, to + slack)],
            _ => throw new BadInputException("The prefixes are eq, ne, gt, ge, lt, le, sa, eb and ap.", name),
        };
    }

    /// <summary>Without a zone it is in UTC. In a query, an offset's unescaped plus sign arrives as a space.</summary>
    private static (long From, long To)? Period(string date)
    {
        foreach (var (format, end) in Precisions)
        {
            if (DateTimeOffset.TryParseExact(date.Replace(' ', '+'), format, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var start))
            {
                var last = start.UtcDateTime.Year == DateTime.MaxValue.Year ? Latest : new DateTimeOffset(end(start.UtcDateTime)).ToUnixTimeMilliseconds();
                return (start.ToUnixTimeMilliseconds(), last);
            }
        }

        return null;
    }
}
