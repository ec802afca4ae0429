using Raspro.Research.Alerts;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Evaluation;

public sealed class HomeFiguresTests
{
    [Fact]
    public void The_presets_are_quiet_about_the_well_and_tell_every_danger()
    {
        var home = HomeEvaluation.Run(Repository.Data());
        HomeBurden Of(string group, bool acknowledges) =>
            home.Burdens.Single(each => each.Group == group && each.Acknowledges == acknowledges);
        var real = home.Dangers.FindAll(each => !each.Synthetic);
        var synthetic = home.Dangers.Single(each => each.Synthetic);

        Assert.InRange(Of(HomeEvaluation.Wearers, acknowledges: false).PerDay(Burden.TextAtOnce), 0, 0.15);
        Assert.InRange(Of(HomeEvaluation.Wearers, acknowledges: false).PerDay(Burden.VitalsAlert), 0, 0.1);
        Assert.InRange(Of(HomeEvaluation.Wearers, acknowledges: false).PerDay(Burden.CriticalAlert), 0, 0.02);
        Assert.InRange(Of(HomeEvaluation.Sleepers, acknowledges: false).PerDay(Burden.TextAtOnce), 0, 0.15);
        Assert.InRange(Of(HomeEvaluation.CuffDiaries, acknowledges: false).PerDay(Burden.TextAtOnce), 0, 0.05);
        Assert.InRange(Of(HomeEvaluation.IntensiveCare, acknowledges: false).PerDay(Burden.TextAtOnce), 1, 4);
        Assert.All(real, each => Assert.True(each.Episodes > 0 && each.Told == each.Episodes, each.ToString()));
        Assert.InRange((double)synthetic.Told / synthetic.Episodes, 0.9, 1);
    }

    [Fact]
    public async Task Rounds_and_reminders_are_counted_and_a_danger_that_nobody_heard_of_is_missed()
    {
        using var scratch = new ScratchFolder();
        Directory.CreateDirectory(Path.Combine(scratch.Path, "home"));
        scratch.Write("home/index.csv", "file,set,well\nmild.csv,chest-strap,1\nlow.csv,holter,1\nrun.csv,hypoxemia,0\n");
        scratch.Write("home/mild.csv", Day("spo2", minute => $"{90 + (minute % 2)}"));
        scratch.Write("home/low.csv", Day("spo2", minute => $"{82 + (minute % 2)}"));
        scratch.Write("home/run.csv", Day("steps,hr", minute => minute is >= 720 and < 735 ? "160,155" : $"0,{70 + (minute % 3)}"));

        var lines = (await Commands.RasproAsync("evaluate", "alerts", scratch.Path, "--format", "jsonl")).JsonLines();
        var table = (await Commands.RasproAsync("evaluate", "alerts", scratch.Path)).Output;

        double PerDay(string group, bool acknowledges, string figure) =>
            (double)lines.Single(line => (string?)line["group"] == group && (bool)line["acknowledges"]! == acknowledges)[figure]!;
        string Told(string danger) =>
            lines.Where(line => (string?)line["danger"] == danger).Select(line => $"{line["told"]}/{line["episodes"]}").Single();

        Assert.Equal((1, 1), (PerDay("well wearers", true, "all"), PerDay("well wearers", true, "rounds")));
        Assert.InRange(PerDay("well sleepers and Holters", false, "reminders"), 2, 100);
        Assert.Equal("1/1", Told("SpO2 under 85 for 10 min"));
        Assert.Equal("0/1", Told("pulse over 150 for 10 min"));
        Assert.Matches(@"well wearers +1 +acknowledges +1\.000", table);
    }

    private static string Day(string columns, Func<int, string> cells) =>
        $"time,{columns}\n" + string.Concat(Enumerable.Range(0, 1441).Select(minute =>
            $"2026-01-{1 + (minute / 1440):00}T{minute / 60 % 24:00}:{minute % 60:00}:00Z,{cells(minute)}\n"));
}
