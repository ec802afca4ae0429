namespace Raspro.Clinical.Tests.Alerts;

/// <summary>What holds for one oximeter holds for every sensor, pace and size of message.</summary>
public sealed class AnyPaceTests
{
    private static readonly (int Pace, int Batch)[] Habits =
        [(1, 1), (1, 60), (5, 3), (15, 20), (30, 1), (60, 1), (60, 5), (110, 1), (120, 1), (150, 1), (300, 1), (300, 3)];

    private static readonly Dictionary<string, Danger> Dangers = new()
    {
        ["low oxygen"] = new("spo2", Normal: 97, Critical: 78, Worse: 65, Seconds: 30),
        ["slow pulse"] = new("hr", Normal: 70, Critical: 38, Worse: 26, Seconds: 60),
        ["fast pulse"] = new("hr", Normal: 70, Critical: 165, Worse: 210, Seconds: 60),
        ["low pressure"] = new("sbp", Normal: 120, Critical: 68, Worse: 48, Seconds: 120),
        ["high pressure"] = new("sbp", Normal: 120, Critical: 235, Worse: 275, Seconds: 120),
        ["low glucose"] = new("glucose", Normal: 100, Critical: 43, Worse: 25, Seconds: 0),
    };

    public static MatrixTheoryData<string, (int, int)> Cases => new(Dangers.Keys, Habits);

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_lasting_danger_is_critical(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);

        bed.Stream(danger.Seconds + habit.Pace, danger.Sensor, danger.Critical);
        bed.Wait(60);

        Assert.Contains("CRITICAL", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_danger_with_a_normal_value_in_every_four_is_critical(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);

        bed.Stream(900, danger.Sensor, row => row % 4 == 3 ? danger.Normal : danger.Critical);

        Assert.Contains("CRITICAL", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_danger_in_every_other_value_is_critical(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);

        bed.Stream(900, danger.Sensor, row => row % 2 == 1 ? danger.Normal : danger.Critical);

        Assert.Contains("CRITICAL", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_danger_with_no_signal_in_every_other_value_is_critical(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);

        bed.Stream(900, danger.Sensor, row => row % 2 == 1 ? 0 : danger.Critical);

        Assert.Contains("CRITICAL", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_danger_that_begins_as_the_clock_steps_back_is_a_live_alert(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);
        bed.ClockError = TimeSpan.FromHours(-1);

        bed.Stream(danger.Seconds + habit.Pace, danger.Sensor, danger.Critical);
        bed.Wait(180);

        Assert.StartsWith("CRITICAL", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_marked_worsening_after_an_answer_is_texted(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = BeginAnswered(name, habit);

        bed.Stream(60 + habit.Pace, danger.Sensor, danger.Worse);

        Assert.Contains("Worse", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_same_danger_after_an_answer_is_not_news(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = BeginAnswered(name, habit);

        bed.Stream(900, danger.Sensor, row => danger.Critical + (row % 2));

        Assert.Equal("", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_relapse_after_an_answer_and_a_recovery_is_texted(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = BeginAnswered(name, habit);
        bed.Stream(900, danger.Sensor, danger.Normal);

        bed.Stream(danger.Seconds + habit.Pace, danger.Sensor, danger.Critical);
        bed.Wait(60);

        Assert.Matches("CRITICAL.*Worse", bed.Read());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_danger_that_goes_on_in_every_other_value_is_not_called_over(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = BeginAnswered(name, habit);

        bed.Stream(3600, danger.Sensor, row => row % 2 == 0 ? danger.Normal : danger.Critical);

        var texts = bed.Read();
        Assert.Contains("CRITICAL", texts);
        Assert.DoesNotContain("CLEAR", texts);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void One_dangerous_value_and_then_nothing_is_at_least_urgent(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);
        bed.Wait(habit.Pace);

        bed.Send(danger.Sensor, danger.Worse);
        bed.Wait(600);

        Assert.Matches("^(URGENT|CRITICAL)", bed.Read());
    }

    private static (Bedside, Danger) Begin(string name, (int Pace, int Batch) habit)
    {
        var bed = new Bedside { Pace = habit.Pace, Batch = habit.Batch };
        var danger = Dangers[name];
        bed.Stream(1800, danger.Sensor, row => danger.Normal + (row % 2));
        Assert.Equal("", bed.Read());
        return (bed, danger);
    }

    private static (Bedside, Danger) BeginAnswered(string name, (int Pace, int Batch) habit)
    {
        var (bed, danger) = Begin(name, habit);
        bed.Stream(300, danger.Sensor, danger.Critical);
        bed.Acknowledge();
        return (bed, danger);
    }

    /// <summary><c>Seconds</c> is the duration of the critical limit.</summary>
    private sealed record Danger(string Sensor, double Normal, double Critical, double Worse, int Seconds);
}
