namespace Raspro.Learning.Anomaly;

/// <summary>How long a personal model must have watched before it may alert. One day cannot show how a patient's days differ.</summary>
public static class BaselineDays
{
    public const int Needed = 3;

    /// <summary>True when the baseline has lasted the days needed, and has clean windows in as many of its 24-hour periods.</summary>
    public static bool AreEnough(DateTimeOffset from, DateTimeOffset until, IEnumerable<DateTimeOffset> cleanWindowStarts) =>
        (until - from).TotalDays >= Needed && cleanWindowStarts.DistinctBy(start => (start - from).Days).Count() >= Needed;
}
