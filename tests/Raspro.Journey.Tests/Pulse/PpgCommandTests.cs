using System.Xml.Linq;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Pulse;

public sealed class PpgCommandTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Recording_GetsALineForEachSegment_AndAnImage()
    {
        var file = Repository.Data("ppg", "bidmc", "bidmc_01.csv.gz");
        var result = await Commands.RasproAsync("ppg", file, "--rate", "125", "--format", "jsonl", "--svg", scratch.File("a.svg"));
        var lines = result.JsonLines();
        Assert.Equal(Enumerable.Range(0, 16).Select(index => 30 * index), lines.Select(line => (int)line["startSeconds"]!));
        Assert.Equal(("ppg", file, true), ((string?)lines[1]["type"], (string?)lines[1]["file"], (bool)lines[1]["reliable"]!));
        Assert.Equal(91.3, (double)lines[1]["hr"]!, 2d);
        var times = "owsz".Select(point => (double?)lines[1]["beats"]![5]![point.ToString()]).OfType<double>().ToArray();
        Assert.Equal(times.Order(), times);
        Assert.InRange(times[2], 33, 35);
        Assert.Equal(48, XElement.Load(scratch.File("a.svg")).Elements().Count(element => element.Name.LocalName == "polyline"));
    }

    [Fact]
    public async Task BadFiles_GetAVerdictOrARefusal_AndDoNotStopTheOthers()
    {
        var (words, flat) =
            (scratch.Write("words.csv", "ppg\nno\nsignal\n"), scratch.Write("flat.csv", "ppg\n" + string.Concat(Enumerable.Repeat("512\n", 1000))));
        var result = await Commands.RasproAsync("ppg", words, flat, scratch.Write("short.csv", "ppg\n1\n2\n"), "--rate", "100", "--format", "jsonl");
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("words.csv", result.Error);
        Assert.Equal([(null, "flat"), (null, "too-short")], result.JsonLines().Select(line => ((double?)line["hr"], (string?)line["reasons"]![0])));
    }

    [Theory]
    [InlineData("--rate 10", "from 25 to 1000")]
    [InlineData("--rate 100 --segment NaN", "from 2 to 600")]
    [InlineData("--rate 100 --svg a.csv", "overwrite")]
    public async Task BadOptions_ExitTwoWithOneLine(string options, string expected)
    {
        var result = await Commands.RasproAsync(["ppg", "a.csv", .. options.Split(' ')]);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(expected, Assert.Single(result.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public async Task Evaluation_ScoresOnlyHeldOutPeople_AndMeetsItsTargetsForThePoints()
    {
        var lines = (await Commands.RasproAsync("evaluate", "ppg", Repository.Data("ppg", "ppg-bp"), "--format", "jsonl")).JsonLines();
        Assert.All(lines, line => Assert.Equal(73, (int)line["people"]!));
        Assert.Equal(3, lines.Count(line => (double?)line["value"] <= (double?)line["atMost"]));
    }
}
