using Azure.Core;
using Azure.Core.Pipeline;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Stages;

namespace Raspro.Journey.Tests.Stages;

/// <summary>Storage operations set the Azure bill, so they are counted where they leave the process.</summary>
public sealed class StorageCostTests(ITestOutputHelper output)
{
    private const int Minutes = 10;

    [Fact]
    public async Task A_message_costs_at_most_two_and_a_quiet_window_six_whatever_the_history()
    {
        const int patients = 25;
        var (fresh, old) = (await CountAsync(patients, historyHours: 0), await CountAsync(patients, historyHours: 26));
        var alone = await CountAsync(1, historyHours: 0);
        output.WriteLine($"{patients} patients: {fresh}\nwith history: {old}\none patient: {alone}");

        Assert.InRange(fresh.PerMessage, 1, 2);
        Assert.InRange(fresh.PerWindow, 3, 6);
        Assert.Equal(fresh, old);
    }

    private static async Task<Cost> CountAsync(int patients, int historyHours)
    {
        var counter = new Counter();
        await using var clinic = await Clinic.OpenAsync(new ClinicSetup { Services = services => services.AddSingleton<HttpPipelinePolicy>(counter) });
        var ids = Enumerable.Range(0, patients).Select(i => $"p{i}").ToList();
        await Parallel.ForEachAsync(ids, async (id, _) => await clinic.AdmitAsync(id));
        if (historyHours > 0)
        {
            await clinic.DeliverAsync(
                [.. ids.Select(id => clinic.Message(id, clinic.Now.AddHours(-historyHours), 300, Enumerable.Range(0, historyHours * 12).Select(Row)))]);
        }

        var (messages, windows, sweeps) = (0, 0, 0);
        for (var minute = -Minutes; minute < Minutes; minute++)
        {
            var (from, counts) = (clinic.Now, minute >= 0 ? 1 : 0);
            clinic.Clock.Advance(TimeSpan.FromMinutes(1));
            messages += counts * await counter.DuringAsync(
                () =>
                    clinic.Get<QuantizeStage>()
                        .RunAsync([.. ids.Select(id => clinic.Message(id, from.AddSeconds(5), 5, Enumerable.Range(0, 12).Select(Row)))], default));
            windows += counts * await counter.DuringAsync(clinic.DrainAsync);
            sweeps += counts * await counter.DuringAsync(clinic.SweepAsync);
        }

        Assert.Empty(clinic.Phones.Take());
        Assert.Equal((historyHours * 12) + 4, (await clinic.Api.ListAsync("p0", "windows")).Count);
        var triage = await counter.DuringAsync(() => clinic.Get<Raspro.Pipeline.Charts.TriageList>().ReadAsync("first", default));
        return new Cost(messages / (double)(patients * Minutes), windows / (patients * Minutes / 5.0), sweeps / (double)Minutes, triage);
    }

    private static string Row(int sample) => $"\"hr\":{70 + (sample % 9)},\"spo2\":{96 + (sample % 3)}";

    private sealed record Cost(double PerMessage, double PerWindow, double PerSweep, int PerTriage);

    private sealed class Counter : HttpPipelineSynchronousPolicy
    {
        private int calls;

        public async Task<int> DuringAsync(Func<Task> work)
        {
            calls = 0;
            await work();
            return calls;
        }

        public override void OnSendingRequest(HttpMessage message) => Interlocked.Increment(ref calls);
    }
}
