using Raspro.Learning.Hypotension;

namespace Raspro.Research.Hypotension;

/// <summary>The end of a 5-minute window at which the live system would forecast.</summary>
/// <param name="TimeMs">In Unix milliseconds.</param>
/// <param name="Features">From the readings before it.</param>
/// <param name="LatestMedian">What the one-line rule reads, in mmHg.</param>
/// <param name="Outcome">
/// Whether an episode starts within an hour. Null during an episode, and when too little of the hour was recorded to rule one out.
/// </param>
internal sealed record Moment(long TimeMs, float[] Features, double LatestMedian, bool? Outcome)
{
    public const long StepMs = 5 * PressureMinutes.MinuteMs, HorizonMs = 60 * PressureMinutes.MinuteMs;

    public static List<Moment> AllOf(ChallengeRecord record) => AllOf(record, record.OtherVitalsAt);

    /// <summary>As if the record held nothing but mean pressure.</summary>
    public static List<Moment> FromMeanPressureAlone(ChallengeRecord record) => AllOf(record, _ => default);

    private static List<Moment> AllOf(ChallengeRecord record, Func<long, OtherVitals> othersAt)
    {
        List<Moment> moments = [];
        foreach (var endMs in record.Course.Valid.Select(reading => (long)(Math.Floor((double)reading.TimeMs / StepMs) + 1) * StepMs).Distinct())
        {
            var minutes = PressureMinutes.Before(record.Course.Valid, endMs, ForecastFeatures.Minutes);
            if (ForecastFeatures.Of(minutes, othersAt(endMs)) is { } features)
            {
                moments.Add(new Moment(endMs, features, PressureMinutes.LatestMedian(minutes), OutcomeAt(record, endMs, minutes)));
            }
        }

        return moments;
    }

    private static bool? OutcomeAt(ChallengeRecord record, long timeMs, double[] before)
    {
        var starts = record.Course.EpisodeStartsMs;
        var during =
            starts.Exists(start => start < timeMs && start >= timeMs - (30 * PressureMinutes.MinuteMs)) || before[^30..].Count(value => value <= 60) >= 27;
        return during ? null
            : starts.Exists(start => start >= timeMs && start < timeMs + HorizonMs) ? true
            : PressureMinutes.Before(record.Course.Valid, timeMs + HorizonMs, 60).Count(double.IsFinite) >= 45 ? false
            : null;
    }
}
