using CsCheck;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;
using Raspro.Testing;

namespace Raspro.Clinical.Tests;

public sealed class EpisodeTests
{
    private static readonly CarePlan Quick = Run.LevelPlan(more: ""","alerts":{"clearAfterWindows":2}""");

    [Fact]
    public void An_episode_opens_once_rises_and_clears() =>
        Assert.Equal(["9 Opened Warning", "19 Raised Urgent", "39 Cleared Urgent"], Run.Of(Quick, Run.ByWindow("x", 0, 1, 1, 2, 0, 2, 0, 0, 0)).Story);

    [Fact]
    public void A_new_sensor_or_direction_raises() =>
        Assert.Equal(
            ["4 Opened Warning", "9 Raised Warning", "14 Raised Warning"], Run.Of(Quick, Run.ByWindow("x", 1, 1, -1), Run.ByWindow("y", 0, 1, 1)).Story);

    [Fact]
    public void Missing_data_never_clears() =>
        Assert.Equal(["4 Opened Urgent"], Run.Of(Quick, Run.ByWindow("x", 2), Run.ByWindow("y", 0, 0, 0, 0, 0, 0), Run.Series("x", 60, [0], 86_400)).Story);

    [Theory]
    [InlineData(new double[] { 0, 0, 0, 0, 3 }, null)]
    [InlineData(new double[] { 0, 0, 3, 3, 3 }, null)]
    [InlineData(new double[] { 1, 1, 1, 1, 3 }, AlertLevel.Warning)]
    [InlineData(new double[] { 3, 3, 3, 3, 3 }, AlertLevel.Urgent)]
    [InlineData(new double[] { 3, 3, 3, 0, 3, 3, 3 }, AlertLevel.Urgent)]
    [InlineData(new double[] { 0, 3, 0, 3, 0, 3, 0, 3, 0, 3 }, null)]
    public void A_symbol_counts_once_it_has_lasted_and_strays_neither_make_nor_break_it(double[] levels, AlertLevel? level) =>
        Assert.Equal(level, Run.Of(Quick, Run.Series("x", 60, levels)).Vitals.SingleOrDefault()?.Level);

    [Fact]
    public void The_time_to_act_is_the_shortest_and_the_gravest_problem_leads()
    {
        var finding = Assert.Single(Run.Of(PlanReader.Parse(FixedPlans.General), Run.ByWindow("hr", 118), Run.ByWindow("spo2", 88)).Vitals).Finding;

        Assert.Equal((4.5, 30), (finding.Ami, finding.MinutesToAct));
        Assert.Equal(["SpO2 88 A--", "HR 118 A+"], finding.Problems.Select(problem => problem.Text));
    }

    [Theory]
    [InlineData(new double[] { 79, 79, 79, 79 }, 30)]
    [InlineData(new double[] { 79, 79, 80, 79, 79, 79, 79 }, 50)]
    [InlineData(new double[] { 79, 79, 79, 97, 97, 97 }, null)]
    public void A_critical_limit_alerts_at_the_reading_that_completes_its_time(double[] spo2, int? second) => Assert.Equal(
        Run.StartMs + (second * 1000L),
        Run.Of(Presets.General, Run.Series("spo2", 10, spo2)).Vitals.Find(change => change.Level == AlertLevel.Critical)?.At.ToUnixTimeMilliseconds());

    [Fact]
    public void A_deterioration_never_alerts_later_or_lower_than_a_milder_one()
    {
        // Each value is a distance from normal, and what the worse course adds to it.
        var course = Gen.Select(
            Gen.Frequency((2, Gen.Int[0, 1]), (3, Gen.Int[1, 4])),
            Gen.Frequency((3, Gen.Const(0)), (1, Gen.Int[0, 3])),
            Gen.Int[0, 3].Select(side => side == 0 ? -1 : 1)).Array[40];
        var alerting = 0;
        Gen.Select(course, course, Gen.Int[1, 10].Select(tenths => $"{tenths}e-1"), Gen.Int[1, 2], Gen.Int[1, 400]).Sample(
            (x, y, persistence, abnormalFrom, minutes) =>
            {
                var plan = PlanReader.Parse($$$$"""
                    {"preset":"general","news2":{"alerts":false},"alerts":{"persistence":{{{{persistence}}}},"clearAfterWindows":2},"sensors":{
                      "hr":{"below":[69.5,68.5,67.5],"above":[70.5,71.5,72.5],"abnormalFrom":{{{{abnormalFrom}}}},"interventionMinutes":{"A++":{{{{minutes}}}}},
                            "critical":{"below":66.5,"above":73.5,"forSeconds":120},"forMinutes":null,"night":null},
                      "sbp":{"below":[69.5,68.5],"above":[70.5,71.5,72.5],"critical":null,"forMinutes":null}}}
                    """);
                Run Course(int extra) => Run.Of(
                    plan,
                    Run.Series("hr", 60, x.Select(point => 70.0 + (point.Item3 * (point.Item1 + (extra * point.Item2))))),
                    Run.Series("sbp", 60, y.Select(point => 70.0 + (point.Item3 * (point.Item1 + (extra * point.Item2))))));
                var (milder, worse) = (Course(0).Vitals, Course(1).Vitals);

                foreach (var alert in milder.Where(change => change.Change != AlertChange.Cleared))
                {
                    Interlocked.Increment(ref alerting);
                    var sinceClear = worse.Where(change => change.At <= alert.At).Reverse()
                        .TakeWhile(change => change.Change != AlertChange.Cleared || change.At == alert.At);
                    Assert.Contains(sinceClear, change => change.Level >= alert.Level);
                }
            },
            iter: 1000);
        Assert.True(alerting > 500, "Too few generated courses alert for this to prove anything.");
    }

    [Theory]
    [InlineData(new double[] { -2, -2, -2, -2, -2 }, new double[] { 0, 0, 0, 0, 0 }, AlertLevel.Critical)]
    [InlineData(new double[] { -3, -3, -3, -3, -3 }, new double[] { 0, 0, 0, 0, 1 }, AlertLevel.Critical)]
    [InlineData(new double[] { -2, -2, -2, -2, -2 }, new double[] { 1, 1, 1, 1, 1 }, AlertLevel.Urgent)]
    [InlineData(new double[] { -2, -2, -2, -2, -2 }, new double[] { }, AlertLevel.Urgent)]
    [InlineData(new double[] { -1, -1, -1, -1, -1 }, new double[] { 0, 0, 0, 0, 0 }, AlertLevel.Warning)]
    [InlineData(new double[] { 0, 0, 0, 0, -2 }, new double[] { 0, 0, 0, 0, 0 }, null)]
    public void A_pattern_needs_every_term_and_is_neither_made_nor_broken_by_a_stray_sample(double[] x, double[] y, AlertLevel? level)
    {
        var plan = Run.LevelPlan(more: ""","patterns":[{"name":"Down, flat","when":{"x":"<=A--","y":"A"},"level":"critical"}]""");

        Assert.Equal(level, Run.Of(plan, Run.Series("x", 60, x), Run.Series("y", 60, y)).Vitals.SingleOrDefault()?.Level);
    }

    [Fact]
    public void A_gap_in_a_recording_is_silence_from_when_the_timer_would_have_known() => Assert.Equal(
        [(AlertKind.Silence, AlertChange.Opened, 20), (AlertKind.Silence, AlertChange.Cleared, 60)],
        Run.Of(Presets.General, Run.Series("hr", 3600, [70, 71])).Events
            .Select(change => (change.Kind, change.Change, (int)((change.At.ToUnixTimeMilliseconds() - Run.StartMs) / 60_000))));
}
