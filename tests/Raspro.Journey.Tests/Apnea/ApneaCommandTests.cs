using System.Globalization;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Apnea;

public sealed class ApneaCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private static IEnumerable<double> Beats(int fromSeconds, int toSeconds) =>
        Enumerable.Range(fromSeconds, toSeconds - fromSeconds).Select(second => second + 0.1 + (0.03 * Math.Sin(1.5 * second)));

    private string Write(string name, IEnumerable<double> times) =>
        folder.Write(name, "time_s\n" + string.Join('\n', times.Select(time => time.ToString("0.###", CultureInfo.InvariantCulture))));

    [Fact]
    public async Task Predict_GivesEveryMinuteALine_AndAGapNoScore()
    {
        var file = Write("gap.csv", [.. Beats(0, 720), .. Beats(840, 1200)]);
        var result = await Commands.RasproAsync("predict", "apnea", file, "--format", "jsonl");
        var lines = result.JsonLines();

        Assert.Equal(0, result.ExitCode);
        Assert.Equal(Enumerable.Range(0, 20), lines.Select(line => (int)line["minute"]!));
        Assert.All(lines, line => Assert.Equal(("apnea", file), ((string)line["type"]!, (string)line["file"]!)));
        Assert.Equal([12, 13], lines.Where(line => line["probability"] is null && line["predicted"] is null).Select(line => (int)line["minute"]!));
        Assert.Contains("2 of 20 minutes", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Predict_NamesEachBadFile_AndScoresTheRest()
    {
        var result = await Commands.RasproAsync(
            "predict",
            "apnea",
            Write("short.csv", Beats(0, 200)),
            Write("milliseconds.csv", Beats(0, 30_000).Select(time => time * 1000)),
            Write("intervals.csv", Beats(0, 900).Select(time => 0.8 + (time % 1))),
            Write("clock.csv", Beats(0, 900).Select(time => time + 1_797_753_600)),
            Write("newest-first.csv", Beats(0, 900).Reverse()));

        Assert.Equal(2, result.ExitCode);
        Assert.Matches("short.csv: .*not enough data yet.*10 minutes", result.Error);
        Assert.Matches("milliseconds.csv: .*Divide milliseconds", result.Error);
        Assert.Matches("intervals.csv: .*not intervals", result.Error);
        Assert.Matches("clock.csv: .*from the start of the recording", result.Error);
        Assert.Contains("newest-first.csv: apnea in 0 of 15 scored minutes", result.Output, StringComparison.Ordinal);
    }

    // The shipped model was trained on these nights, so this checks that it fits the features and the command, not how well it generalises.
    [Fact]
    public async Task Evaluate_Shipped_TellsApneaNightsFromControls()
    {
        var index = await File.ReadAllLinesAsync(Repository.Data("apnea", "index.csv"), TestContext.Current.CancellationToken);
        folder.Write("index.csv", string.Join('\n', index.Where(line => line.Split(',')[0] is "record" or "a05" or "c03")));
        foreach (var name in (string[])["a05.csv.gz", "a05.labels.csv", "c03.csv.gz", "c03.labels.csv"])
        {
            File.Copy(Repository.Data("apnea", name), folder.File(name));
        }

        var figures = (await Commands.RasproAsync("evaluate", "apnea", folder.Path, "--shipped", "--format", "jsonl")).JsonLines();

        Assert.InRange(Value("whole nights"), 0.9, 1);
        Assert.Equal((1, 0), (Value("1 apnea nights"), Value("1 control nights")));

        double Value(string name) => (double)figures.First(figure => (string)figure["case"]! == name)["value"]!;
    }
}
