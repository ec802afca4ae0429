using CsCheck;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Tests;

public sealed class MotifTests
{
    [Theory]
    [InlineData("A A A+ A++ A++", 1, "A", "A+", 0.5)]
    [InlineData("A A A+ A++ A++", 2, "A+", "A++", 4)]
    [InlineData("A- A--", 1, null, "A--", 4)]
    [InlineData("A+ A A-", 1, "A", "A-", 0.5)]
    [InlineData("A A A A A A A- A--- A--- A---", 1, "A", "A-", 0.5)]
    public void Worked_examples(string row, int abnormalFrom, string? normal, string abnormal, double ami)
    {
        var levels = row.Split(' ').Select(symbol => (double)symbol.Sum(c => c == '+' ? 1 : c == '-' ? -1 : 0));

        var window = Assert.Single(Run.Of(Run.LevelPlan(abnormalFrom), Run.Series("x", 1, levels)).Windows);

        Assert.Equal((normal, abnormal, ami), (Symbol.Of(window.Sensors["x"].Normal), Symbol.Of(window.Sensors["x"].Abnormal), window.Ami));
    }

    [Theory]
    [InlineData(94, 0)]
    [InlineData(93.99, -1)]
    [InlineData(90, -1)]
    [InlineData(85, -2)]
    [InlineData(84.99, -3)]
    [InlineData(100, 0)]
    public void A_value_on_an_edge_takes_the_milder_level(double spo2, int level) => Assert.Equal(level, Presets.General.Sensors["spo2"].Level(spo2));

    [Fact]
    public void Windows_include_their_start_and_leave_out_their_end_and_empty_ones()
    {
        var windows =
            Run.Of(Run.LevelPlan(), Run.Series("x", 299.999, [0, 1]), Run.Series("x", 600, [2, 3], fromSeconds: 300), Run.Series("hr", 1, [70], 700)).Windows;

        Assert.Equal(
            [(0, 2), (300, 1), (900, 1)],
            windows.Select(window => ((int)(window.Start.ToUnixTimeSeconds() - (Run.StartMs / 1000)), window.Sensors["x"].Counts.Sum())));
    }

    [Fact]
    public void Summaries_equal_a_brute_force_reading_of_the_papers_equations()
    {
        var row = Gen.Select(Gen.Int[0, 1199], Gen.Int[-7, 7]).Array[0, 60];
        Gen.Select(row, row, Gen.Int[1, 3]).Sample(
            (x, y, abnormalFrom) =>
            {
                // Halves fall exactly on the edges.
                static IEnumerable<Reading> Readings(string sensor, (int Second, int Halves)[] points) =>
                    points.DistinctBy(point => point.Second).Select(point => new Reading(Run.StartMs + (point.Second * 1000L), sensor, point.Halves / 2.0));
                var plan = Run.LevelPlan(abnormalFrom);
                var readings = Readings("x", x).Concat(Readings("y", y)).OrderBy(reading => reading.TimeMs).ToList();
                var expected = readings.GroupBy(reading => reading.TimeMs / 300_000).ToList();

                var windows = Run.Of(plan, readings).Windows;

                Assert.Equal(expected.Select(group => group.Key * 300_000), windows.Select(window => window.Start.ToUnixTimeMilliseconds()));
                foreach (var (group, window) in expected.Zip(windows))
                {
                    double ami = 0;
                    Assert.Equal(group.Select(reading => reading.Sensor).Distinct().Order(), window.Sensors.Keys);
                    foreach (var sensor in group.GroupBy(reading => reading.Sensor))
                    {
                        var threshold = sensor.Key == "x" ? abnormalFrom : 1;
                        var levels =
                            sensor.Select(reading => Math.Sign(reading.Value) * new[] { 0.5, 1.5, 2.5 }.Count(edge => Math.Abs(reading.Value) > edge)).ToList();
                        var (normal, abnormal) = (BruteForce(levels, threshold, abnormal: false), BruteForce(levels, threshold, abnormal: true));
                        var summary = window.Sensors[sensor.Key];
                        Assert.Equal((normal, abnormal), (summary.Normal, summary.Abnormal));
                        Assert.Equal(levels.CountBy(level => level).Select(pair => (pair.Key, pair.Value)).Order(), summary.Frequencies());
                        var values = sensor.Select(reading => reading.Value).Order().ToList();
                        Assert.Equal((values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2, window.Medians[sensor.Key]);
                        ami += abnormal is { } level ? 60.0 / new[] { 120, 30, 10 }[Math.Abs(level) - 1] * Math.Abs(level) : 0;
                    }

                    Assert.Equal(ami, window.Ami, 9);
                    Assert.Equivalent(window, PatientMatrix.Summarize(plan, group.Key * 300_000, group), strict: true);
                }
            },
            iter: 1000);
    }

    // Every candidate against every other, as the paper defines sigma.
    private static int? BruteForce(List<int> row, int threshold, bool abnormal) => row
        .Select((level, position) => (Level: level, Position: position, Sigma: row.Sum(other => Math.Abs(level - other))))
        .Where(candidate => Math.Abs(candidate.Level) >= threshold == abnormal)
        .OrderBy(candidate => candidate.Sigma)
        .ThenBy(candidate => Math.Abs(candidate.Level) * (abnormal ? -1 : 1))
        .ThenByDescending(candidate => candidate.Position)
        .Select(candidate => (int?)candidate.Level)
        .FirstOrDefault();
}
