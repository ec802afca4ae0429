using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Readings;

namespace Raspro.Pipeline.Ingest;

/// <summary>A line of a patient's log: a reading, or a refused value, whose <see cref="Reading.Value"/> is 0 unless it is one of the <see cref="Extremes"/>.</summary>
public readonly record struct Entry(Reading Reading, RefusalReason? Refused = null)
{
    public long TimeMs => Reading.TimeMs;

    public Sample ToSample() => Sample.Of(Reading, Refused);

    /// <summary>Entries that compare equal are one entry sent twice.</summary>
    public static IComparer<Entry> Order { get; } = Comparer<Entry>.Create((a, b) =>
        Reading.Compare(a.Reading, b.Reading) is not 0 and var order ? order : Nullable.Compare(a.Refused, b.Refused));

    /// <summary>In order and without repeats. Of two copies, the one in <paramref name="kept"/> stays.</summary>
    public static List<Entry> Union(IEnumerable<Entry> kept, IEnumerable<Entry> added)
    {
        List<Entry> union = [];
        foreach (var entry in kept.Concat(added).Order(Order))
        {
            if (union.Count == 0 || Order.Compare(union[^1], entry) != 0)
            {
                union.Add(entry);
            }
        }

        return union;
    }
}
