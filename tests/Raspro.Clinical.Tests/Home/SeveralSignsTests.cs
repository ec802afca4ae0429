using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Tests.Home;

/// <summary>What no single reading shows: NEWS2, a week's mean, and a gain in weight.</summary>
public sealed class SeveralSignsTests
{
    [Theory]
    [InlineData(95, 21, 37.0, "", null)]
    [InlineData(115, 22, 38.5, "", AlertLevel.Urgent)]
    [InlineData(115, 26, 39.5, "", AlertLevel.Critical)]
    [InlineData(115, 22, 38.5, ""","news2":{"alerts":false}""", null)]
    public void A_sustained_NEWS2_sets_a_floor_where_the_plan_enables_it(double pulse, double breaths, double temp, string plan, AlertLevel? level)
    {
        var bed = AtHome.On("general", plan);
        bed.Wear(20, ("hr", 70), ("rr", 16), ("temp", 37), ("spo2", 97), ("sbp", 125));

        bed.Wear(55, ("hr", pulse), ("rr", breaths), ("temp", temp), ("spo2", 97), ("sbp", 125));

        Assert.Equal(level, bed.VitalsLevel());
    }

    [Fact]
    public void A_minute_of_a_high_NEWS2_is_quiet()
    {
        var bed = AtHome.On("general");
        bed.Wear(20, ("hr", 70), ("rr", 16), ("spo2", 97));

        bed.Wear(1, ("hr", 115), ("rr", 26), ("spo2", 92));
        bed.Wear(20, ("hr", 70), ("rr", 16), ("spo2", 97));

        Assert.Empty(bed.Read());
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(1, AlertLevel.Urgent)]
    [InlineData(3, AlertLevel.Critical)]
    public void New_confusion_or_worse_alerts_at_once(double acvpu, AlertLevel? level)
    {
        var bed = AtHome.On("general");

        bed.Send("acvpu", acvpu, Source.ByHand);

        Assert.Equal(level, bed.VitalsLevel());
    }

    [Theory]
    [InlineData(142, 8, true)]
    [InlineData(142, 4, false)]
    [InlineData(130, 14, false)]
    public void Enough_days_over_the_home_limit_are_reported_as_a_mean(double pressure, int readings, bool isReported)
    {
        var bed = AtHome.On("hypertension");

        for (var reading = 0; reading < readings; reading++)
        {
            bed.Wait(12 * AtHome.Hour);
            bed.Send("sbp", pressure);
        }

        var problems = bed.State.Find(AlertKind.Vitals)?.Finding.Problems ?? [];
        Assert.Equal(isReported, problems.Any(problem => problem.Text.Contains("week's mean 142", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(new[] { 80, 80.6, 79.8, 80.9, 80.2, 81 }, null)]
    [InlineData(new[] { 80, 80.7, 81.4, 82.1 }, AlertLevel.Urgent)]
    [InlineData(new[] { 80, 80.4, 80.8, 81.2, 81.6, 82, 82.4 }, AlertLevel.Warning)]
    [InlineData(new[] { 84.0, 83, 82, 81 }, null)]
    public void Weight_alerts_by_how_fast_it_is_gained(double[] mornings, AlertLevel? level)
    {
        var bed = AtHome.On("heart-failure");

        foreach (var weight in mornings)
        {
            bed.Wait(AtHome.Day);
            bed.Send("weight", weight);
        }

        Assert.Equal(level, bed.VitalsLevel());
    }

    [Fact]
    public void A_weight_that_stays_up_is_not_called_normal_when_the_gain_is_a_week_old()
    {
        var bed = AtHome.On("heart-failure");
        bed.Send("weight", 80);

        for (var day = 0; day < 12; day++)
        {
            bed.Wait(AtHome.Day);
            bed.Send("weight", 83);
        }

        Assert.NotNull(bed.VitalsLevel());
    }
}
