using System.IO.Compression;
using System.Xml.Linq;
using Raspro.Testing;
using static System.FormattableString;

namespace Raspro.Journey.Tests.Hypotension;

public sealed class HypotensionCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task EachFileGetsAForecastOrTheAmountItNeeds()
    {
        string[] files =
        [
            folder.Write("low.csv", Csv(600, minute => minute % 9 == 0 ? 0 : 63)),
            folder.Write("short.csv", Csv(4, _ => 63)),
            folder.Write("lost.csv", Csv(600, minute => minute < 500 ? 63 : 0)),
            folder.Write("well.csv", Csv(600, minute => minute % 9 == 0 ? 0 : 90)),
        ];

        var result = await Commands.RasproAsync(["predict", "ahe", .. files, "--format", "jsonl"]);

        var lines = result.JsonLines();
        Assert.Equal(0, result.ExitCode);
        Assert.Equal(files, lines.Select(line => (string?)line["file"]));
        Assert.All(lines, line => Assert.Equal("ahe", (string?)line["type"]));
        Assert.Equal([true, null, null, false], lines.Select(line => (bool?)line["predicted"]));
        Assert.Equal([true, null, null, false], lines.Select(line => (double?)line["probability"] is { } probability ? probability > 0.5 : (bool?)null));
        Assert.Contains("short.csv: not enough data yet: the forecast needs valid mean pressure in 10 of", result.Error, StringComparison.Ordinal);
        Assert.Contains("the newest is 100 minutes old", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ABadFileDoesNotStopTheOthers()
    {
        var result = await Commands.RasproAsync(
            "predict", "ahe", folder.Write("pulse.csv", "time,hr\n2025-01-01T00:00:00Z,70\n"), folder.File("absent.csv"),
            folder.Write("well.csv", Csv(60, _ => 90)));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("--column map=", result.Error, StringComparison.Ordinal);
        Assert.Contains("absent.csv", result.Error, StringComparison.Ordinal);
        Assert.Contains("no raised risk", result.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ThePapersExperimentsWriteATableAndCharts()
    {
        WriteDataSet(people: 10);

        var result = await Commands.RasproAsync("evaluate", "raspro", folder.Path, "--repeats", "1", "--out", folder.File("out"), "--format", "jsonl");

        // Each of 13 stretches has 17 fixed series, and two ways to choose for both QTS and MTS.
        Assert.Equal(13 * 21, result.JsonLines().Count);
        Assert.All(result.JsonLines(), line => Assert.Equal(1, (double)line["f1"]!));
        Assert.Equal((13 * 21) + 1, File.ReadLines(folder.File("out/results.csv")).Count());
        Assert.Equal(Enumerable.Repeat("svg", 5), Directory.GetFiles(folder.File("out"), "*.svg").Select(chart => XElement.Load(chart).Name.LocalName));
    }

    [Fact]
    public async Task TooFewPeopleCannotBeValidatedButCanTestTheShippedModel()
    {
        WriteDataSet(people: 4);

        var folds = await Commands.RasproAsync("evaluate", "ahe", folder.Path);
        var shipped = await Commands.RasproAsync("evaluate", "ahe", folder.Path, "--shipped", "--format", "jsonl");

        Assert.Equal(2, folds.ExitCode);
        Assert.Contains("needs 5 usable records with each label", folds.Error, StringComparison.Ordinal);
        Assert.Equal(4, (double)shipped.JsonLines().First(line => (string?)line["measure"] == "records right")["value"]!);
    }

    private static string Csv(int minutes, Func<int, int> map) =>
        "time,map\n"
            + string.Concat(
                Enumerable.Range(0, minutes).Select(minute => Invariant($"{DateTime.UnixEpoch.AddYears(55).AddMinutes(minute):s}Z,{map(minute)}\n")));

    private void WriteDataSet(int people)
    {
        folder.Write(
            "index.csv",
            "record,ahe,t0\n" + string.Concat(Enumerable.Range(0, people).Select(person => Invariant($"p{person},{person % 2},2025-01-01T03:00:00Z\n"))));
        for (var person = 0; person < people; person++)
        {
            using var file = new StreamWriter(new GZipStream(File.Create(folder.File(Invariant($"p{person}.csv.gz"))), CompressionMode.Compress));
            file.Write(Csv(240, _ => person % 2 == 1 ? 55 : 90));
        }
    }
}
