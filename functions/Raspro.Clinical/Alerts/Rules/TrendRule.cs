using Raspro.Clinical.Plans;
using static System.FormattableString;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>One sensor's last days, from all sources.</summary>
public sealed class Trend
{
    /// <summary>Oldest first.</summary>
    public List<TrendDay> Days { get; init; } = [];

    /// <summary>The value that an open gain is measured from. It outlasts the days, so that a weight which stays up is not called normal.</summary>
    public double? GainFrom { get; set; }
}

/// <summary><c>Day</c> is the patient's date, as a day number.</summary>
public sealed record TrendDay(int Day, int Count, double Sum, double Least);

/// <summary>Finds what only days of readings show: a week's mean over a limit, and a gain such as that of retained fluid.</summary>
internal sealed class TrendRule(MonitorContext context, AlertBook book)
{
    public const string MeanSuffix = ":mean";
    public const string GainSuffix = ":gain";

    // A home pressure is judged on at least three days of readings (ESC/ESH, 2018).
    private const int FewestDays = 3;
    private const int FewestReadings = 6;
    private const int WeekDays = 7;

    public void Take(Channel channel, double value, Evidence evidence)
    {
        var sensor = channel.Sensor;
        context.State.Trends.TryAdd(sensor.Key, new Trend());
        var trend = context.State.Trends[sensor.Key];
        var local = TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(evidence.AtMs), context.Care.Zone);
        var today = DateOnly.FromDateTime(local.DateTime).DayNumber;
        if (trend.Days is [.., var newest] && newest.Day > today)
        {
            return;
        }

        var earlier = trend.Days.Find(day => day.Day == today) ?? new TrendDay(today, 0, 0, value);
        trend.Days.RemoveAll(day => day.Day == today || day.Day < today - Math.Max(WeekDays, sensor.Gains.Max(gain => (int?)gain.Days) ?? 0));
        trend.Days.Add(new TrendDay(today, earlier.Count + 1, earlier.Sum + value, Math.Min(earlier.Least, value)));
        if (sensor.WeekMeanAbove is { } limit)
        {
            JudgeMean(sensor, trend.Days.FindAll(day => day.Day > today - WeekDays), limit, evidence with { Spot = true });
        }

        if (sensor.Gains.Count > 0)
        {
            JudgeGain(sensor, trend, value, evidence with { Spot = true });
        }
    }

    private void JudgeMean(SensorPlan sensor, List<TrendDay> week, double limit, Evidence evidence)
    {
        if (week.Count < FewestDays || week.Sum(day => day.Count) < FewestReadings)
        {
            return;
        }

        // Each day weighs the same, however often it was measured.
        var mean = Math.Round(week.Average(day => day.Sum / day.Count), 1);
        var name = new ProblemName(sensor.Key + MeanSuffix, [sensor.Key], $"{sensor.Definition.Label} week's mean {Finding.Format(mean)}");
        Report(name, mean >= limit ? new Severity(AlertLevel.Warning) : null, evidence);
    }

    private void JudgeGain(SensorPlan sensor, Trend trend, double value, Evidence evidence)
    {
        var today = trend.Days[^1].Day;
        var key = sensor.Key + GainSuffix;
        var open = context.State.Find(AlertKind.Vitals)?.Find(key);
        trend.GainFrom = open is null ? null : trend.GainFrom;
        foreach (var gain in sensor.Gains.OrderByDescending(gain => gain.Level))
        {
            var least = trend.Days.Where(day => day.Day < today && day.Day >= today - gain.Days).MinBy(day => day.Least);
            if (least is not null && value - least.Least >= gain.By - 1e-9)
            {
                trend.GainFrom = Math.Min(trend.GainFrom ?? least.Least, least.Least);
                Report(Name(value - least.Least, Invariant($" in {today - least.Day} days")), Severity(gain.Level), evidence);
                return;
            }
        }

        // It is over once most of the gain has gone again.
        var isStillUp = value - trend.GainFrom > sensor.Gains.Min(gain => gain.By) / 2;
        Report(Name(value - trend.GainFrom ?? 0, ""), isStillUp ? Severity(AlertLevel.Warning) : null, evidence);

        Severity Severity(AlertLevel level) => new(level, Depth: (int)(value - trend.GainFrom!.Value));

        ProblemName Name(double gained, string time) => new(
            key, [sensor.Key], $"{sensor.Definition.Label} {Finding.Format(value)}, up {Finding.Format(Math.Round(gained, 1))} {sensor.Definition.Unit}{time}");
    }

    private void Report(ProblemName name, Severity? severity, Evidence evidence)
    {
        if (severity is not null)
        {
            book.See(AlertKind.Vitals, name, severity, evidence);
        }

        if (context.State.Find(AlertKind.Vitals) is { } alert && alert.Find(name.Key) is { } problem)
        {
            book.Follow(alert, problem, evidence, severity is null ? Showing.Normal : Showing.Abnormal);
        }
    }
}
