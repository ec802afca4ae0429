using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;
using Raspro.Testing;
using Raspro.Web.Plots;

namespace Raspro.Journey.Tests.Charts;

public sealed partial class ChartTests
{
    private const long StartMs = 1_767_225_600_000;

    private static readonly CarePlan General = PlanReader.Parse(FixedPlans.General);
    private static readonly DateTimeOffset Start = DateTimeOffset.FromUnixTimeMilliseconds(StartMs);
    private static readonly TimeZoneInfo Utc = TimeZoneInfo.Utc;

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    [InlineData(288, 1)]
    [InlineData(400, 200)]
    [InlineData(9000, 1)]
    public void AnyInput_GivesASmallNamedImage_WithNothingThatAPolicyBlocks(int count, int stride)
    {
        var random = new Random(count);
        Window[] windows = [.. Enumerable.Range(0, count).Select(i => Noise(i * stride, General.Sensors.Keys, random))];
        Reading[] readings = [.. Enumerable.Range(0, count * 10).Select(i =>
            new Reading(StartMs + (i * 30_000L * stride), "hr", random.Next(20, 300), random.Next(4) == 0 ? ReadingFlags.Unreliable : ReadingFlags.None))];

        foreach (var svg in DrawAll("hr", windows, readings, General, Start.AddMinutes(5.0 * count * stride)))
        {
            var image = XElement.Parse(svg);
            Assert.Equal("img", (string?)image.Attribute("role"));
            Assert.Equal(count == 0, ((string)image.Attribute("aria-label")!).EndsWith("in this period.", StringComparison.Ordinal));
            Assert.DoesNotContain(
                image.DescendantsAndSelf(),
                node => node.Name.LocalName is "style" or "script" || node.Attributes().Any(attribute => attribute.Name.LocalName is "style" or "id"));
            Assert.DoesNotContain("NaN", svg, StringComparison.Ordinal);
            Assert.InRange(Encoding.UTF8.GetByteCount(svg), 1, 7_000);
        }
    }

    [Fact]
    public void UsersText_StaysText()
    {
        const string Label = "<b>\"&'";
        var plan = PlanReader.Parse($$"""{"sensors":{"x":{"label":{{JsonSerializer.Serialize(Label)}},"unit":"<i>","valid":[0,9],"above":[5] } } }""");

        Assert.All(
            DrawAll("x", [Noise(0, ["x"], new Random(1))], [new Reading(StartMs, "x", 6)], plan, Start.AddHours(1))[..3],
            svg => Assert.Contains(Texts(svg), text => text.StartsWith(Label, StringComparison.Ordinal)));
    }

    [Fact]
    public void OneExtremeInADay_Survives_AndAGapStaysAGap()
    {
        var readings = Enumerable.Range(0, 86_400).Where(second => second is < 30_000 or > 40_000)
            .Select(second => new Reading(StartMs + (second * 1000L), "hr", second switch { 777 => 170, 50_001 => 30, _ => 80 }));

        var svg = ValueChart.Draw("hr", [.. readings], General, Utc, Start, Start.AddDays(1));

        var line = Points(svg, Palette.Accent);
        var limits = Points(svg, Palette.Limit);
        Assert.Equal(2, line.Count(point => point.Moved));
        Assert.True(line.Min(point => point.Y) < limits.Min(point => point.Y) && line.Max(point => point.Y) > limits.Max(point => point.Y));
        Assert.Contains("A+++", Texts(svg));
        Assert.Contains("30 to 170", Texts(svg));
    }

    [Fact]
    public void SpotChecks_ArePoints_AndUnreliableOnesStandApart()
    {
        var readings =
            Enumerable.Range(0, 6).Select(i => new Reading(StartMs + (i * 43_200_000L), "sbp", 120 + i, i == 5 ? ReadingFlags.Unreliable : ReadingFlags.None));

        var svg = ValueChart.Draw("sbp", [.. readings], General, Utc, Start, Start.AddDays(3));

        Assert.Equal([true, true, true, true, true], Points(svg, Palette.Accent).Select(point => point.Moved));
        Assert.Single(Points(svg, Palette.Muted));
        Assert.Contains("120 to 124", Texts(svg));
        Assert.Contains("unreliable", svg, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("hr", true)]
    [InlineData("hrv", false)]
    public void OnlyAWatchedSensor_HasBands(string sensor, bool banded) =>
        Assert.Equal(banded, ValueChart.Draw(sensor, [new Reading(StartMs, sensor, 120)], General, Utc, Start, Start.AddHours(1))
            .Contains(Palette.Band(1), StringComparison.Ordinal));

    [Fact]
    public void Times_AreOnTheViewersClock_AndSkipTheHourThatSpringDrops()
    {
        var from = new DateTimeOffset(2026, 3, 28, 23, 0, 0, TimeSpan.Zero);
        var svg = ValueChart.Draw(
            "hr", [new Reading(from.ToUnixTimeMilliseconds(), "hr", 70)], General, TimeZoneInfo.FindSystemTimeZoneById("Europe/Rome"), from, from.AddHours(3));

        Assert.Equal(["00:00", "01:00", "03:00", "04:00"], Texts(svg).Where(text => text.Contains(':', StringComparison.Ordinal)));
    }

    [Fact]
    public void OneAbnormalWindowInAMonth_ShowsAsABarAndInWords_AndIsCounted()
    {
        Window[] windows =
            [.. Enumerable.Range(0, 8640).Select(i => At(i, new() { ["spo2"] = i == 5000 ? new(null, -2, -2, [7], 86, 87) : new(0, null, 0, [10], 96, 98) }))];

        var timeline = MotifTimeline.Draw(windows, General, Utc);

        Assert.True(Assert.Single(Points(timeline, Palette.Mark(2))).Y > Assert.Single(Points(timeline, Palette.Calm)).Y);
        Assert.Contains("A--", Texts(timeline));
        Assert.Contains("SpO2: 7 A--, 86390 A.", FrequencyMap.Draw(windows, General), StringComparison.Ordinal);
    }

    [Fact]
    public void Scores_AreShownAgainstEachWindowsOwnThreshold_WithTheForecastOnlyWherePresent()
    {
        Window[] windows = [At(0, []) with { Anomaly = new(8, 10, "hr", true, false) }, At(1, []) with { Anomaly = new(3, 1, "hr", true, true) }];

        var plain = ScoreChart.Draw(windows, Utc);

        Assert.Contains("peak 3.0×", Texts(plain));
        Assert.DoesNotContain("ypotension", plain, StringComparison.Ordinal);
        Assert.Contains(
            "peaked at 0.80, and an episode was predicted", ScoreChart.Draw([windows[0] with { Forecast = new(0.8, true) }], Utc), StringComparison.Ordinal);
    }

    private static string[] DrawAll(string sensor, Window[] windows, Reading[] readings, CarePlan plan, DateTimeOffset to) =>
        [MotifTimeline.Draw(windows, plan, Utc), FrequencyMap.Draw(windows, plan), ValueChart.Draw(sensor, readings, plan, Utc, Start, to),
            ScoreChart.Draw(windows, Utc)];

    private static Window At(int index, Dictionary<string, SensorSummary> sensors) =>
        new(Start.AddMinutes(5 * index), Start.AddMinutes(5 * (index + 1)), sensors, new Dictionary<string, double>(), 0);

    private static Window Noise(int index, IEnumerable<string> sensors, Random random) =>
        At(index, sensors.ToDictionary(
            sensor => sensor, _ => new SensorSummary(0, random.Next(-3, 4) is not 0 and var level ? level : null, -3, [9, 9, 9, 9, 9, 9, 9], 0, 1))) with
        {
            Anomaly = new Anomaly(Math.Pow(10, random.Next(-3, 6)), 1, "hr", true, false),
            Forecast = new Forecast(random.NextDouble(), random.Next(2) == 0),
        };

    private static string[] Texts(string svg) => [.. XElement.Parse(svg).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)];

    /// <summary>The heights that the first path of a colour visits, and whether the pen was lifted on the way to each.</summary>
    private static List<(int Y, bool Moved)> Points(string svg, string colour)
    {
        List<(int, bool)> points = [];
        var y = 0;
        var path = (string)XElement.Parse(svg).Descendants().First(node => (string?)node.Attribute("stroke") == colour).Attribute("d")!;
        foreach (var step in Step().Matches(Across().Replace(path, "")).Select(match => match.Groups))
        {
            points.Add((y += int.Parse(step[2].Value, CultureInfo.InvariantCulture), step[1].Length > 0));
        }

        return points;
    }

    [GeneratedRegex(@"h-?\d+")]
    private static partial Regex Across();

    [GeneratedRegex(@"(m?)-?\d+( \d+|-\d+)")]
    private static partial Regex Step();
}
