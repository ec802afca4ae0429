using Raspro.Testing;

namespace Raspro.Journey.Tests.Charts;

public sealed class WhoIsToldTests : IDisposable
{
    private const string Plan = """{"sensors":{"hr":{"above":[110,130]}},"alerts":{"textFrom":"urgent"}}""";
    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("table", @"opened: .*\[worklist and daily round\]\n(.*\n)*.*raised: .*\[physician texted\]\n")]
    [InlineData("csv", @",level,text,notify\n(.*\n)*.*,opened,.*,round\n(.*\n)*.*,raised,.*,physician\n")]
    [InlineData("html", @"opened</td><td>worklist and daily round</td>.*\n.*raised</td><td>physician texted</td>")]
    public async Task Each_format_says_who_was_told(string format, string pattern)
    {
        var result = await AnalyzeAsync(minute => minute < 15 ? "0,120" : "0,140", "--format", format);

        Assert.Matches(pattern, result.Output);
    }

    [Theory]
    [InlineData("25", 0, false)]
    [InlineData("85", 0, true)]
    [InlineData("200", 2, false)]
    public async Task Age_limits_the_pulse_that_a_run_explains(string age, int exitCode, bool alerts)
    {
        var result = await AnalyzeAsync(_ => "140,165", "--age", age);

        Assert.Equal((exitCode, alerts), (result.ExitCode, result.Output.Contains("alert opened", StringComparison.Ordinal)));
    }

    public void Dispose() => scratch.Dispose();

    private Task<CommandResult> AnalyzeAsync(Func<int, string> stepsAndPulse, params string[] options)
    {
        var rows = Enumerable.Range(0, 30).Select(minute => $"2026-01-01T12:{minute:00}:00Z,{stepsAndPulse(minute)}\n");
        var file = scratch.Write("a.csv", "time,steps,hr\n" + string.Concat(rows));
        return Commands.RasproAsync(["analyze", file, "--plan", scratch.Write("plan.json", Plan), .. options]);
    }
}
