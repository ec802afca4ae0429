using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Timers;

public sealed class OutageTests
{
    private static readonly string[] Stalled = [.. Enumerable.Range(0, 10).Select(number => $"stalled{number}")];

    [Fact]
    public async Task A_stalled_partition_holds_its_own_patients_silence_for_an_hour_and_nobody_elses()
    {
        await using var clinic = await Clinic.OpenAsync();
        await Task.WhenAll(Stalled.Append("well").Append("unplugged").Select(id => clinic.AdmitAsync(id)));
        await clinic.DeliverAsync([.. Stalled.Select(id => Reading(clinic, id, "1")), Reading(clinic, "unplugged", "0")]);

        await PassAsync(minutes: 30);
        Assert.StartsWith("OUTAGE", Assert.Single(clinic.Phones.Take(), sms => sms.To == Clinic.Fallback).Text);
        Assert.Equal(["unplugged"], await SilentAsync());

        await PassAsync(minutes: 55);
        Assert.Equal([.. Stalled, "unplugged"], await SilentAsync());
        Assert.StartsWith("Outage", Assert.Single(clinic.Errors.Take()));

        async Task PassAsync(int minutes)
        {
            for (var minute = 0; minute < minutes; minute += 5)
            {
                clinic.Clock.Advance(TimeSpan.FromMinutes(5));
                await clinic.DeliverAsync(Reading(clinic, "well", "0"));
                await clinic.SweepAsync();
            }
        }

        async Task<IEnumerable<string?>> SilentAsync() => (await clinic.Api.ListAsync("/api/v1/triage"))
            .Where(entry => (string?)entry["kind"] == "silence").Select(entry => (string?)entry["patientId"]);
    }

    [Fact]
    public async Task After_a_pause_a_timer_that_runs_before_the_first_sweep_raises_no_silence()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await clinic.WearAsync(1, Clinic.Well);

        clinic.Clock.Advance(TimeSpan.FromHours(2));
        await clinic.RunTimersAsync();

        Assert.Contains("processing paused for 120 min", clinic.Phones.TakeOne(Clinic.Fallback));
        Assert.Single(clinic.Errors.Take());

        // With the sweep still down, the hold ends all the same.
        clinic.Clock.Advance(TimeSpan.FromMinutes(5));
        await clinic.RunTimersAsync();
        Assert.Contains("no readings", clinic.Phones.TakeOne(Clinic.First));
    }

    private static Pipeline.Ingest.DeviceMessage Reading(Clinic clinic, string device, string partition) =>
        clinic.Message(device, $$"""{"hr":{{70 + (clinic.Now.Minute % 7)}}}""") with { Partition = partition };
}
