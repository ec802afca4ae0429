using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Faults;

/// <summary>Whatever fails or repeats, the end is that of a clean run. The long runs are explicit: see docs/testing.md.</summary>
public sealed class FaultTests
{
    private static readonly string[] Kinds =
    [
        "SMS", "PUT patients", "GET patients", "POST windows", "POST batch", "POST texts", "PUT texts", "POST codes", "PUT triage",
        "POST summarize", "POST score", "POST assess", "POST notify-urgent",
        "POST timers", "POST timers-urgent", "PUT timers", "DELETE timers",
    ];

    [Theory]
    [InlineData(12, false)]
    [InlineData(4, true)]
    public Task Every_kind_of_call_fails_loses_its_answer_and_repeats_in_turn(int patients, bool stockAzurite) =>
        RunSeededAsync(patients, seeds: 1, stockAzurite);

    [Fact(Explicit = true)]
    public Task Long_run_over_many_seeds() => RunSeededAsync(patients: 40, seeds: 10);

    [Fact(Explicit = true)]
    public async Task Long_run_with_each_single_call_spoiled_in_each_way()
    {
        var counting = new Saboteur((_, _, _) => null);
        var clean = await FaultRun.RunAsync(1, counting, null);
        var cases = from call in Enumerable.Range(1, counting.Calls) from fault in Enum.GetValues<Fault>() select (call, fault);
        await Parallel.ForEachAsync(cases, async (spoiled, _) =>
        {
            var saboteur = new Saboteur((_, _, call) => call == spoiled.call ? spoiled.fault : null);
            AssertAsClean(clean, await FaultRun.RunAsync(1, saboteur, null), saboteur);
            var (kind, fault) = Assert.Single(saboteur.Injected);
            TestContext.Current.SendDiagnosticMessage($"Call {spoiled.call} of {counting.Calls} ({kind}) {fault}: as clean");
        });
    }

    private static async Task RunSeededAsync(int patients, int seeds, bool stockAzurite = false)
    {
        var clean = await FaultRun.RunAsync(patients, new Saboteur((_, _, _) => null), null);
        Assert.Equal(patients * 3 / 4, clean.Count(row => row.Contains(" alert ", StringComparison.Ordinal)));
        for (var seed = 1; seed <= seeds; seed++)
        {
            // The first three calls of each kind get the three faults, and one in nine after that gets one.
            var random = new Random(seed);
            var saboteur = new Saboteur((_, nth, _) =>
            {
                lock (random)
                {
                    return nth <= 3 ? (Fault)(nth - 1) : random.Next(9) == 0 ? (Fault)random.Next(3) : null;
                }
            });

            AssertAsClean(clean, await FaultRun.RunAsync(patients, saboteur, seed, stockAzurite), saboteur);
            Assert.All(
                Kinds,
                kind =>
                    Assert.Equal(Enum.GetValues<Fault>(), saboteur.Injected.Where(each => each.Kind == kind).Select(each => each.Fault).Distinct().Order()));
        }
    }

    private static void AssertAsClean(List<string> clean, List<string> spoiled, Saboteur saboteur)
    {
        Assert.Equal(clean, spoiled);
        foreach (var alert in clean.Select(row => row.Split(' ')).Where(row => row[1] == "alert"))
        {
            var (patient, level) = (alert[0], alert[3].ToUpperInvariant());

            // An episode that was over before it could be texted is told in a summary instead.
            Assert.Contains(saboteur.Received, text =>
                text.Sms.Text.StartsWith($"{level} {patient} ", StringComparison.Ordinal)
                    || text.Sms.Text.StartsWith($"PAST {patient}:", StringComparison.Ordinal));

            // Nobody answers, so an alert that is still open has gone on to the second physician.
            var isEscalated = saboteur.Received.Any(text =>
                text.Sms.To == Clinic.Second && text.Sms.Text.StartsWith($"{level} {patient} ", StringComparison.Ordinal));
            Assert.True(isEscalated || alert[4] != "open", $"The alert of {patient} was not escalated.");
        }

        // Of the copies of one text to one phone, only the last may have had an answer.
        Assert.All(
            saboteur.Received.GroupBy(text => (text.Sms.To, text.Sms.Text)),
            copies => Assert.All(copies.SkipLast(1), copy => Assert.True(copy.AnswerLost, copy.Sms.Text)));
    }
}
