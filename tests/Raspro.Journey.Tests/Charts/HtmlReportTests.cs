using Raspro.Cli.Analysis;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Readings;
using Raspro.Files;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Charts;

public sealed class HtmlReportTests
{
    [Fact]
    public async Task SeveralFiles_MakeOneDocument_ThatLoadsNothing()
    {
        using var scratch = new ScratchFolder();
        var rows = Enumerable.Range(0, 40_000).Select(second => $"{1_767_225_600 + second},{(second is >= 600 and < 1200 ? 88 : 97)}\n").ToArray();
        var unsorted = scratch.Write("a&b.csv", "time,spo2\n" + string.Concat(rows[1000..]) + string.Concat(rows[..1000]));
        var refused = scratch.Write("empty.csv", "");
        var steady = scratch.Write("steady.csv", "time,hr\n2026-01-01T00:00Z,70\n2026-01-01T00:01Z,71\n");
        var plan = scratch.Write("plan.json", FixedPlans.General);

        var result = await Commands.RasproAsync("analyze", unsorted, refused, steady, "--plan", plan, "--format", "html");

        var html = result.Output;
        Assert.Equal(2, result.ExitCode);
        Assert.Equal((1, 2, 8), (html.AsSpan().Count("<html"), html.AsSpan().Count("<section>"), html.AsSpan().Count("role=\"img\"")));
        Assert.EndsWith("</html>\n", html, StringComparison.Ordinal);
        Assert.All(
            ["not a certified medical device", "a&amp;b.csv", "134 windows, 2 alerts (1 urgent, 1 warning)", "SpO2 88 A--", "SpO2: 600 A--, 39400 A.",
                "88 to 97", "1 window, no alerts."],
            expected => Assert.Contains(expected, html, StringComparison.Ordinal));
        Assert.DoesNotMatch("<script|<link|src=|href=|url\\(", html);
    }

    [Fact]
    public void LongRecording_IsHeldInFixedSpace_WithItsExtremesAndCounts()
    {
        const int Count = 50_000;
        var data = new ChartData([Sensors.Find("hr")!]);
        for (var i = 0; i < Count; i++)
        {
            var (start, level) = (DateTimeOffset.UnixEpoch.AddMinutes(i), i switch { 30_001 => -3, 30_002 => 1, _ => 0 });
            var sensors = new Dictionary<string, SensorSummary> { ["hr"] = new(0, level == 0 ? null : level, level, [2], 0, 0) };
            data.Add([new Entry(start.ToUnixTimeMilliseconds(), 0, 80 + (level * 17))]);
            data.Add(
                new Window(start, start.AddMinutes(1), sensors, new Dictionary<string, double>(), 0) { Anomaly = new(i == 777 ? 9 : 1, 2, "hr", true, false) });
        }

        var (readings, windows) = (data.Readings(0), data.Windows());

        Assert.All([readings.Length, windows.Length], held => Assert.InRange(held, Digest<int>.Capacity / 2, 2 * Digest<int>.Capacity));
        Assert.Equal((29, 97), (readings.Min(reading => reading.Value), readings.Max(reading => reading.Value)));
        Assert.Equal([-3, 1], windows.Select(window => window.Sensors["hr"].Abnormal).OfType<int>().Order());
        Assert.Equal(2 * Count, windows.Sum(window => window.Sensors["hr"].Counts.Sum()));
        Assert.Equal(9, windows.Max(window => window.Anomaly?.Score));
    }
}
