using System.Globalization;
using System.Text.Json.Nodes;
using Raspro.Clinical.Alerts;
using Raspro.Households;
using Raspro.Households.Checking;
using Raspro.Households.Running;
using Raspro.Pipeline.Charts;

namespace Raspro.Journey.Tests.Households;

/// <summary>Simulated households through the alert core, held against the guarantee by a checker that shares no code with it.</summary>
public sealed class GuaranteeTests
{
    // The long run reports after each block of this many households.
    private const int Block = 5000;

    // Each breaks one row of the guarantee, in the way that a careless change to the core might.
    private static readonly Dictionary<Row, Action<ChartEdit>> Breaks = new()
    {
        [Row.Told] = edit => edit.Chart.Monitor.Sources.Values.SelectMany(source => source.Tracks.Values).ToList().ForEach(track => track.Counts.Running.Clear()),
        [Row.FollowedUp] = edit => edit.Chart.Monitor.Alerts.ForEach(alert => alert.NextAt = null),
        [Row.WorseBreaksThrough] = edit => Problems(edit, alert => alert.State != AlertState.Open).ForEach(problem => problem.NewsSinceMs = null),
        [Row.Watched] = edit => edit.Chart.Monitor.Sources.Values.SelectMany(source => source.Tracks.Values).ToList().ForEach(track => track.Rhythm.Regular = false),
        [Row.NoFalseComfort] = edit => Problems(edit, alert => alert.Announcements > 0).ForEach(problem => SayAllClear(edit, problem)),
        [Row.RightPatientOnce] = edit => Problems(edit, alert => alert.State == AlertState.Acknowledged).ForEach(problem => problem.NewsSinceMs = 0),
    };

    public static TheoryData<Row> Rows => [.. Enum.GetValues<Row>()];

    public static TheoryData<int> FirstSeeds => [.. Enumerable.Range(0, 200_000 / Block).Select(block => 1 + (block * Block))];

    [Fact]
    public async Task Five_thousand_households_keep_the_guarantee_and_exercise_each_of_its_duties()
    {
        var verdict = await PlayAsync(Enumerable.Range(1, 5000));

        Assert.True(verdict.Breaches.Count == 0, verdict.Summarize());
        Assert.All(Checker.Duties, duty => Assert.True(verdict.Obligations(duty) > 0, $"No household gave rise to: {duty}"));
    }

    [Fact]
    public async Task Rare_households_keep_the_guarantee()
    {
        var verdict = await PlayAsync(RareHouseholds.Seeds);

        Assert.True(verdict.Breaches.Count == 0, verdict.Summarize());
    }

    // The other rows demand texts about warnings and silence, which such a plan sends to the worklist or the patient.
    [Fact]
    public async Task Plans_as_quiet_as_the_home_presets_still_tell_every_danger()
    {
        var verdict = await PlayAsync(Enumerable.Range(1, 1000), adaptPlan: MakeQuiet);

        var breaches = verdict.Breaches.Where(breach => breach.Row is Row.Told or Row.FollowedUp or Row.NoFalseComfort).ToList();
        Assert.True(breaches.Count == 0, verdict.Summarize());
        Assert.True(verdict.Obligations(Row.Told) > 0, "No household held an emergency.");
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(FirstSeeds))]
    public async Task Two_hundred_thousand_households_keep_the_guarantee(int firstSeed)
    {
        var verdict = await PlayAsync(Enumerable.Range(firstSeed, Block));

        TestContext.Current.SendDiagnosticMessage($"From seed {firstSeed}: {verdict.Summarize()}");
        Assert.True(verdict.Breaches.Count == 0, string.Join('\n', verdict.Breaches));
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public async Task The_checker_catches_a_deliberate_break_of_each_row(Row row)
    {
        var verdict = await PlayAsync(Enumerable.Range(1, 60), Breaks[row]);

        Assert.Contains(verdict.Breaches, breach => breach.Row == row);
    }

    /// <summary>
    /// Plays the households in <c>RASPRO_HOUSEHOLDS</c>, a list of seeds and ranges such as <c>7,12,5001-9000</c>.
    /// It prints the timeline of each single seed, and of each household in a range that has a breach.
    /// </summary>
    [Fact(Explicit = true)]
    public async Task Chosen_households_keep_the_guarantee()
    {
        var chosen = Environment.GetEnvironmentVariable("RASPRO_HOUSEHOLDS");
        Assert.SkipWhen(chosen is null, "Set RASPRO_HOUSEHOLDS to some seeds.");
        var ranges = chosen.Split(',').Select(range => Array.ConvertAll(range.Split('-'), seed => int.Parse(seed, CultureInfo.InvariantCulture))).ToList();

        var verdict = await PlayAsync(ranges.SelectMany(range => Enumerable.Range(range[0], range[^1] - range[0] + 1)));

        var singles = ranges.Where(range => range.Length == 1).Select(range => range[0]);
        foreach (var household in singles.Union(verdict.Breaches.Select(breach => breach.Seed)).Select(Household.Generate))
        {
            var transcript = await Runner.PlayAsync(household, new MemoryService(household));
            var breaches = verdict.Breaches.Where(breach => breach.Seed == household.Seed);
            TestContext.Current.SendDiagnosticMessage(string.Join('\n', [Timeline.Print(household, transcript), .. breaches]));
        }

        Assert.Empty(verdict.Breaches);
    }

    private static async Task<Verdict> PlayAsync(IEnumerable<int> seeds, Action<ChartEdit>? sabotage = null, Func<string, string>? adaptPlan = null)
    {
        var verdict = new Verdict();
        var gate = new Lock();
        await Parallel.ForEachAsync(seeds, async (seed, _) =>
        {
            var household = Household.Generate(seed);
            var service = new MemoryService(household, sabotage) { AdaptPlan = adaptPlan };
            var found = Checker.Check(household, await Runner.PlayAsync(household, service));
            lock (gate)
            {
                verdict.Add(found);
            }
        });
        return verdict;
    }

    private static string MakeQuiet(string planJson)
    {
        var plan = JsonNode.Parse(planJson)!;
        plan["alerts"] ??= new JsonObject();
        plan["alerts"]!["textFrom"] = "urgent";
        plan["alerts"]!["confirmSpotChecks"] = true;
        foreach (var (_, sensor) in plan["sensors"]!.AsObject())
        {
            var mildest = sensor!["below"] is JsonArray { Count: > 0 } ? "A-" : "A+";
            sensor["forMinutes"] = new JsonObject { [mildest] = 10 };
        }

        return plan.ToJsonString();
    }

    private static List<OpenProblem> Problems(ChartEdit edit, Func<Alert, bool> which) =>
        edit.Chart.Monitor.Find(AlertKind.Vitals) is { } alert && which(alert) ? alert.Problems.FindAll(problem => problem.Present is not null) : [];

    // Takes missing data for recovery.
    private static void SayAllClear(ChartEdit edit, OpenProblem problem)
    {
        if (edit.Now.ToUnixTimeMilliseconds() - problem.HeardMs > 60_000 && edit.Chart.Monitor.Find(AlertKind.Vitals) is { } alert)
        {
            edit.Monitor.Rules.Book.End(alert, problem, edit.Now, cause: null);
        }
    }
}
