using System.Globalization;
using Raspro.Households;
using Raspro.Households.Checking;
using Raspro.Households.Running;
using Raspro.Journey.Tests.Faults;

namespace Raspro.Journey.Tests.Households;

/// <summary>Simulated households through the real stages and Azurite, held against the guarantee.</summary>
public sealed class HouseholdTests
{
    // A worker that fails while it holds a text keeps it for 40 seconds, and the provider's faults add short waits of their own.
    private static readonly TimeSpan DelayUnderFaults = TimeSpan.FromSeconds(90);

    [Fact]
    public Task A_sample_of_households_keeps_the_guarantee() => AssertNoBreachAsync(ShortHouseholds().Take(4), withFaults: false);

    [Fact]
    public Task A_sample_of_households_keeps_the_guarantee_while_calls_fail() =>
        AssertNoBreachAsync(ShortHouseholds().Take(2), withFaults: true);

    [Fact(Explicit = true)]
    public Task Long_run_over_more_households() => AssertNoBreachAsync(ShortHouseholds().Take(24), withFaults: false);

    /// <summary>Prints the timeline of each household in <c>RASPRO_HOUSEHOLDS</c>, a list of seeds such as <c>7,12</c>.</summary>
    [Fact(Explicit = true)]
    public async Task Chosen_households_keep_the_guarantee()
    {
        var seeds = Environment.GetEnvironmentVariable("RASPRO_HOUSEHOLDS");
        Assert.SkipWhen(seeds is null, "Set RASPRO_HOUSEHOLDS to some seeds.");
        var households = seeds.Split(',').Select(seed => Household.Generate(int.Parse(seed, CultureInfo.InvariantCulture)));
        await AssertNoBreachAsync(households, withFaults: false, print: true);
    }

    // Every ten seconds of a household costs a sweep of the real tables.
    private static IEnumerable<Household> ShortHouseholds() =>
        Enumerable.Range(1, int.MaxValue).Select(Household.Generate).Where(household => household.Length <= TimeSpan.FromMinutes(100));

    private static async Task AssertNoBreachAsync(IEnumerable<Household> households, bool withFaults, bool print = false)
    {
        var verdict = new Verdict();
        foreach (var household in households)
        {
            var saboteur = withFaults ? OneCallInFifty(household.Seed) : null;
            await using var service = await ClinicService.OpenAsync(household, saboteur);
            var transcript = await Runner.PlayAsync(household, service);
            Assert.True(saboteur is not { Injected.IsEmpty: true }, "No fault was injected.");

            var found = Checker.Check(household, transcript, withFaults ? DelayUnderFaults : TimeSpan.Zero);
            verdict.Add(found);
            if (print)
            {
                TestContext.Current.SendDiagnosticMessage(string.Join('\n', [Timeline.Print(household, transcript), .. found.Breaches]));
            }
        }

        Assert.True(verdict.Breaches.Count == 0, verdict.Summarize());
        Assert.True(print || verdict.Obligations(Row.Told) > 0, "The sample holds no emergency.");
    }

    private static Saboteur OneCallInFifty(int seed)
    {
        var random = new Random(seed);
        return new Saboteur((_, _, _) =>
        {
            lock (random)
            {
                return random.Next(50) == 0 ? (Fault)random.Next(3) : null;
            }
        });
    }
}
