using System.Text.Json;
using Raspro.Journey.Tests.Alerting;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.Journey.Tests.Stages;

/// <summary>What waits at the hub or in a queue does not hold up what is urgent.</summary>
public sealed class BacklogTests
{
    [Fact]
    public async Task A_hundred_messages_of_one_device_take_a_few_writes_and_end_as_if_each_came_alone()
    {
        var calls = new StorageCalls();
        await using var merged = await Home.OpenAsync(setup: calls.Setup);
        await using var alone = await Home.OpenAsync();

        var during = await calls.DuringAsync(() => merged.Clinic.Get<QuantizeStage>().RunAsync(Backlog(merged.Clinic), default));
        foreach (var message in Backlog(alone.Clinic))
        {
            await alone.Clinic.Get<QuantizeStage>().RunAsync([message], default);
        }

        // The malformed message parts the batch in two.
        Assert.Equal(2, during.Count(call => call == "PUT patients"));
        Assert.Equal(await OutcomeAsync(alone), await OutcomeAsync(merged));
        Assert.Equal(["vitals critical open"], await merged.AlertsAsync());
    }

    [Fact]
    public async Task Late_readings_in_a_merged_write_that_fails_are_still_judged_when_the_batch_is_repeated()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        var clinic = home.Clinic;
        await home.StreamAsync(15, "hr=72 spo2=97", new Habit(PaceSeconds: 2, MessageSeconds: 300));
        await clinic.Get<Pipeline.Charts.ChartStore>()
            .ChangeAsync("p", edit => clinic.Get<ReadingLog>().MoveAsync(edit.Chart, long.MaxValue, default), default);
        DeviceMessage[] batch =
        [
            clinic.Message("p", home.Now.AddHours(-1), 1, Enumerable.Repeat(Clinic.Well, 120)),
            clinic.Message("p", home.Now.AddSeconds(1), 1, [Clinic.Well]),
        ];
        hook.Before("PUT patients", () => throw new IOException("Storage is down."));

        await Assert.ThrowsAsync<IOException>(() => clinic.DeliverAsync(batch));
        await clinic.DeliverAsync(batch);

        Assert.Equal(home.Now.AddHours(-1), (DateTimeOffset)(await clinic.Api.ListAsync("p", "windows"))[0]["start"]!);
    }

    [Fact]
    public async Task A_critical_text_and_its_escalation_need_neither_the_queue_of_warnings_nor_that_of_routine_timers()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();

        await clinic.Get<QuantizeStage>().RunAsync([clinic.Message("p", """{"glucose":40}""")], default);
        await NotifyUrgentlyAsync();
        Assert.StartsWith("CRITICAL p", clinic.Phones.TakeOne(Clinic.First));

        clinic.Clock.Advance(TimeSpan.FromMinutes(5));
        await Task.WhenAll(clinic.Timers.TakeDue().Where(timer => timer.Queue == QueueNames.UrgentTimers).Select(clinic.RunAsync));
        await NotifyUrgentlyAsync();
        Assert.StartsWith("CRITICAL p", clinic.Phones.TakeOne(Clinic.Second));

        async Task NotifyUrgentlyAsync()
        {
            var queue = clinic.Get<StorageAccount>().Queue(QueueNames.UrgentNotify);
            var message = (await queue.ReceiveMessageAsync(TimeSpan.FromHours(1))).Value;
            await clinic.Get<StageRouter>().RunAsync(QueueNames.UrgentNotify, message.Body.ToString(), default);
        }
    }

    // Fifty minutes that waited at the hub: a fast pulse that passes, a resend, two unusable messages, and low oxygen at the end.
    private static List<DeviceMessage> Backlog(Clinic clinic)
    {
        List<DeviceMessage> messages = [];
        for (var i = 0; i < 97; i++)
        {
            clinic.Clock.Advance(TimeSpan.FromSeconds(30));
            var row = $"\"hr\":{(i is > 20 and < 35 ? 170 : 70) + (i % 5)},\"spo2\":{(i > 90 ? 72 : 97)}";
            messages.Add(clinic.Message("p", clinic.Now.AddSeconds(-20), 10, [row, row, row]));
        }

        messages.InsertRange(50, [messages[49], clinic.Message("p", """{"colour":3}"""), clinic.Message("p", "not JSON")]);
        return messages;
    }

    private static async Task<List<string>> OutcomeAsync(Home home)
    {
        await home.Clinic.DrainAsync();
        await home.Clinic.WaitAsync(4);
        var lists = await Task.WhenAll(((string[])["readings", "windows", "alerts"]).Select(list => home.Clinic.Api.ListAsync("p", list)));
        var quarantined = await home.Clinic.Api.ListAsync("/api/v1/quarantine");
        Assert.Equal(2, quarantined.Count);
        return [.. lists.Append(quarantined).Select(list => JsonSerializer.Serialize(list)), .. home.Read()];
    }
}
