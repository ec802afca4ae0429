using Raspro.Households;
using Raspro.Households.Checking;
using Raspro.Households.Running;
using Raspro.Households.Truth;

namespace Raspro.Journey.Tests.Households;

/// <summary>
/// A tiny household and its transcript, written by hand. Times are seconds from the start.
/// Patient <c>p-1</c> has two physicians, and a plan that lists SpO2 and SBP with the usual limits and waiting times.
/// </summary>
internal sealed class Story
{
    public const string First = "+12025550111";
    public const string Second = "+12025550112";
    public const string PatientPhone = "+12025550121";

    private static readonly DateTimeOffset Start = new(2026, 12, 20, 8, 0, 0, TimeSpan.Zero);

    private static readonly Plan Plan = new(new Dictionary<Sensor, SensorRules>
    {
        [Sensor.Spo2] = new([94, 90, 85], [], 1, new CriticalLimit(80, null, 30)),
        [Sensor.Systolic] = new([100, 90, 80], [160, 180, 220], 1, new CriticalLimit(70, 230, 120)),
    });

    private readonly Transcript transcript = new();

    private readonly List<Step> script =
    [
        new PatientSet(Start, new Patient("p-1", PatientPhone, [new("dr-a", First), new("dr-b", Second)], Plan)),
        new DevicePaired(Start, "device", "p-1"),
    ];

    /// <summary>A reading every ten seconds, with both ends included. The values repeat in turn.</summary>
    public Story Streams(int from, int until, Sensor sensor, params double[] values)
    {
        for (var count = 0; from + (count * 10) <= until; count++)
        {
            Reads(from + (count * 10), sensor, values[count % values.Length]);
        }

        return this;
    }

    public Story Reads(int at, Sensor sensor, double value, bool stray = false)
    {
        var reading = new Reading("p-1", sensor, value, Time(at)) { StampedAt = Time(at), IsStray = stray };
        return Then(new MessageArrived(Time(at), "device", "", [reading]));
    }

    public Story Types(int at, Sensor sensor, double value) =>
        Then(new ValuesTyped(Time(at), "p-1", [new("p-1", sensor, value, Time(at))]));

    public Story Resends(int at) => Then(new MessageResent(Time(at), "device", ""));

    public Story Texts(int at, string phone, string body, bool accepted = true)
    {
        transcript.Texts.Add(new SentText(Time(at), phone, body, accepted));
        return this;
    }

    public Story Replies(int at, string phone, Meaning meaning, int snoozeMinutes = 0)
    {
        transcript.Replies.Add(new Reply(Time(at), phone, $"{meaning} 482", meaning, "482", TimeSpan.FromMinutes(snoozeMinutes)));
        return this;
    }

    /// <summary>The row made a demand by then, and every one was met.</summary>
    public void Keeps(Row row, int until)
    {
        var verdict = Judge(until);
        Assert.DoesNotContain(verdict.Breaches, breach => breach.Row == row);
        Assert.NotEqual(0, verdict.Obligations(row));
    }

    public void Breaks(Row row, int at, int until) =>
        Assert.Equal(Time(at), Assert.Single(Judge(until).Breaches, breach => breach.Row == row).At);

    public void OwesNothing(Row row, int until) => Assert.Equal(0, Judge(until).Obligations(row));

    private static DateTimeOffset Time(int seconds) => Start.AddSeconds(seconds);

    private Story Then(Step step)
    {
        script.Add(step);
        return this;
    }

    private Verdict Judge(int until) =>
        Checker.Check(new Household(0, Start, Time(until), FallbackPhone: null, [.. script.OrderBy(step => step.At)]), transcript);
}
