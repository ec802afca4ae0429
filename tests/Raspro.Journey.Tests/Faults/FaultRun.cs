using Azure.Core.Pipeline;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Faults;

/// <summary>
/// A ward's 40 minutes through the real stages and Azurite, and the half hour after, in which its open alerts escalate.
/// With a seed, two workers that share no memory take shuffled and doubled work, and timers are lost or come early.
/// </summary>
internal sealed class FaultRun(Clinic clinic, Clinic otherWorker, Saboteur saboteur, Random? disorder)
{
    private const int Windows = 8;
    private const string Alerts = """{"clearAfterWindows":2,"escalateAfterMinutes":{"urgent":30,"critical":30}}""";
    private static readonly string Plan = FixedPlans.With(FixedPlans.With(FixedPlans.General, "alerts", Alerts), "monitoring", """{"graceMinutes":600}""");

    // Work that is waiting for a worker, as in the hub or a queue.
    private readonly List<Func<Clinic, Task>> work = [];

    /// <summary>Each patient's stored rows and alerts, as the API shows them.</summary>
    public static async Task<List<string>> RunAsync(int patients, Saboteur saboteur, int? seed, bool stockAzurite = false)
    {
        await using var clinic = await Clinic.OpenAsync(new ClinicSetup
        {
            StockAzurite = stockAzurite,
            Services = services => services.AddSingleton<HttpPipelinePolicy>(saboteur).AddSingleton<ISmsProvider>(saboteur),
        });
        await using var other = await clinic.OpenSecondWorkerAsync();
        var run = new FaultRun(clinic, other, saboteur, seed is null ? null : new Random(seed.Value));
        var ids = Enumerable.Range(0, patients).Select(i => $"p{i}").ToList();
        await Parallel.ForEachAsync(ids, async (id, _) => await clinic.AdmitAsync(id, Plan));
        for (var window = 0; window < Windows; window++)
        {
            await run.SendWindowAsync(ids, window);
        }

        // No reading follows, so only timers move the alerts on. The last steps have no faults.
        for (var step = 0; step < 8; step++)
        {
            saboteur.Active = step < 4;
            await run.PassAsync(TimeSpan.FromMinutes(4));
        }

        var errors = clinic.Errors.Take().Concat(other.Errors.Take())
            .ToLookup(error => error.Contains("did not come from their queue", StringComparison.Ordinal));
        Assert.All(errors[false], error => Assert.Contains(nameof(Saboteur.InjectedException), error));
        Assert.True(errors[true].Any() || seed is null, "Timers were lost, and no alarm was raised.");
        Assert.Empty(await clinic.Api.ListAsync("/api/v1/quarantine"));
        List<string> stored = [];
        foreach (var id in ids)
        {
            foreach (var list in (string[])["readings", "refusals", "windows"])
            {
                stored.AddRange((await clinic.Api.ListAsync(id, list)).Select(row => $"{id} {row.ToJsonString()}"));
            }

            // The order of arrival decides which reading opens an alert, and so its id, but not that there is one.
            stored.AddRange((await clinic.Api.ListAsync(id, "alerts")).Select(alert => $"{id} alert {alert["kind"]} {alert["level"]} {alert["state"]}"));
        }

        return stored;
    }

    // In turn: turning critical, an urgent spell that passes, staying well with a stray refused value, and turning urgent.
    private static string Row(int patient, int window, int sample) => (patient % 4) switch
    {
        0 => $"\"hr\":{80 + (sample % 7)},\"spo2\":{(window >= 4 ? 74 + (sample % 3) : 97)}",
        1 => $"\"hr\":{(window is 1 or 2 ? 135 : 70) + (sample % 5)},\"spo2\":98",
        2 => $"\"hr\":{60 + ((sample * patient) % 11)},\"spo2\":{(sample == 7 ? 0 : 96)}",
        _ => $"\"hr\":{75 + (sample % 4)},\"spo2\":{(window >= 5 ? 88 : 95)}",
    };

    private async Task SendWindowAsync(List<string> ids, int window)
    {
        var start = clinic.Now;
        clinic.Clock.Advance(TimeSpan.FromMinutes(5));
        var messages = ids.SelectMany((id, patient) => Enumerable.Range(0, 60).Chunk(30).Select(samples =>
            clinic.Message(id, start.AddSeconds(samples[0] * 5), 5, samples.Select(sample => Row(patient, window, sample))))).ToArray();
        disorder?.Shuffle(messages);
        work.AddRange(messages.Chunk(4)
            .Select<DeviceMessage[], Func<Clinic, Task>>(batch => worker => worker.Get<QuantizeStage>().RunAsync(batch, default)));
        await PassAsync(TimeSpan.Zero);
    }

    private async Task PassAsync(TimeSpan time)
    {
        clinic.Clock.Advance(time);
        work.Add(worker => worker.Get<SweepStage>().RunAsync(default));

        // Only once in a pass. An early timer goes back to wait, and its doubles would otherwise keep the pass going for ever.
        Deliver(clinic.Timers.Take(_ => Strikes(oneIn: 8)));
        while (work.Count > 0)
        {
            var round = work.SelectMany(item => Enumerable.Repeat(item, disorder?.Next(5) == 0 ? 2 : 1)).ToArray();
            work.Clear();
            disorder?.Shuffle(round);
            foreach (var pair in round.Chunk(disorder is null ? 1 : 2))
            {
                var done = await Task.WhenAll(pair.Zip([clinic, otherWorker], (item, worker) => Saboteur.TryAsync(() => item(worker))));
                work.AddRange(pair.Where((_, i) => !done[i]));
            }

            await TakeQueuesAsync();
        }
    }

    private bool Strikes(int oneIn) => saboteur.Active && disorder?.Next(oneIn) == 0;

    private void Deliver(IEnumerable<HeldTimer> timers) =>
        work.AddRange(timers.Select<HeldTimer, Func<Clinic, Task>>(timer => worker => worker.RunAsync(timer)));

    private async Task TakeQueuesAsync()
    {
        // To the service, a timer in the poison queue is one that is lost.
        Deliver(clinic.Timers.TakeDue().Where(_ => !Strikes(oneIn: 4)));
        foreach (var name in QueueNames.All.Except([QueueNames.Retrain, QueueNames.SmsEvents]))
        {
            var queue = clinic.Get<StorageAccount>().Queue(name);
            while ((await queue.ReceiveMessagesAsync(32, TimeSpan.FromHours(1))).Value is [_, ..] messages)
            {
                work.AddRange(
                    messages.Select<Azure.Storage.Queues.Models.QueueMessage, Func<Clinic, Task>>(
                        message => worker => worker.Get<StageRouter>().RunAsync(name, message.Body.ToString(), default)));
            }
        }
    }
}
