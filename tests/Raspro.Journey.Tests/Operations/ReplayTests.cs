using System.Globalization;
using Raspro.Cli.Operations;
using Raspro.Clinical;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Operations;

namespace Raspro.Journey.Tests.Operations;

public sealed class ReplayTests
{
    [Fact]
    public async Task A_gap_is_filled_once_and_nobody_is_texted_about_it()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        var (hub, start) = (new RetainedEvents(), clinic.Now);

        // The critical minutes in the middle never reach the pipeline. No message has a clock, so each is known by its arrival alone.
        for (var minute = 0; minute < 12; minute++)
        {
            clinic.Clock.Advance(TimeSpan.FromMilliseconds(60_123));
            var lost = minute is >= 3 and < 9;
            var message = clinic.Message("p", $$"""{"id":"m{{minute}}","spo2":{{(lost ? 70 : 97)}}}""");
            hub.Add(message);
            await clinic.DeliverAsync(lost ? [] : [message]);
        }

        hub.Add(clinic.Message("p", """{"hr":250}"""), source: "twinChangeEvents");
        clinic.Clock.Advance(TimeSpan.FromMinutes(45));
        await clinic.DeliverAsync(clinic.Message("p", clinic.Now.AddMinutes(-44), 60, Enumerable.Repeat(Clinic.Well, 45)));
        var before = (await clinic.Api.ListAsync("p", "readings")).Count;

        Assert.Equal([new("0", 12, null), new("1", 0, null)], await RunAsync(clinic, hub, new ReplayRange(start)));
        await RunAsync(clinic, hub, new ReplayRange(start));
        await clinic.WearAsync(3, Clinic.Well);

        Assert.Equal(before + 6 + (3 * 8), (await clinic.Api.ListAsync("p", "readings")).Count);
        Assert.Contains(await clinic.Api.ListAsync("p", "windows"), window => (string?)window["cam"]!["spo2"] == "A---");
        Assert.Empty(clinic.Phones.Take());
    }

    [Fact]
    public async Task What_is_still_news_is_texted()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        var hub = new RetainedEvents();
        hub.Add(clinic.Message("p", clinic.Now.AddSeconds(-45), 15, Enumerable.Repeat("\"spo2\":70", 4)));

        await RunAsync(clinic, hub, new ReplayRange(clinic.Now.AddHours(-1)));

        Assert.StartsWith("CRITICAL p", clinic.Phones.TakeOne(Clinic.First));
    }

    [Fact]
    public async Task It_keeps_to_its_range_and_says_when_the_hub_has_dropped_events_or_stalls()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        var hub = new RetainedEvents { Dropped = 5, Stalls = true };
        var at = Enumerable.Range(0, 5).Select(minute => clinic.Now.AddMinutes(minute - 5)).ToArray();
        foreach (var (i, time) in at.Index())
        {
            hub.Add(clinic.Message(i == 2 ? "other" : "p", $$"""{"hr":{{70 + i}}}""") with { ReceivedAt = time });
        }

        await RunAsync(clinic, hub, new ReplayRange(at[1].AddMilliseconds(40), at[3].AddMilliseconds(40), "p"));
        Assert.Equal(71, (int)Assert.Single(await clinic.Api.ListAsync("p", "readings"))["value"]!);
        Assert.Empty(await clinic.Api.ListAsync("/api/v1/quarantine"));

        Assert.Equal(at[0].AddMilliseconds(40).UtcDateTime, (await RunAsync(clinic, hub, new ReplayRange(at[0].AddDays(-9), at[1])))[0].RetainedFrom);
        await Assert.ThrowsAsync<TimeoutException>(() => RunAsync(clinic, hub, new ReplayRange(at[3])));
    }

    [Theory]
    [InlineData("90m", "2026-12-20T06:30Z")]
    [InlineData("2d", "2026-12-18T08:00Z")]
    [InlineData("2026-12-19 07:00", "2026-12-19T07:00Z")]
    [InlineData("2026-12-19T07:00+01:00", "2026-12-19T06:00Z")]
    [InlineData("01/02/2026", null)]
    [InlineData("-6h", null)]
    public void Times_are_ISO_or_ages(string text, string? expected)
    {
        DateTimeOffset Read() => ReplayCommand.Time(text, new ClinicSetup().Start, "--from");
        if (expected is null)
        {
            Assert.Throws<BadInputException>(() => Read());
        }
        else
        {
            Assert.Equal(DateTimeOffset.Parse(expected, CultureInfo.InvariantCulture), Read());
        }
    }

    private static async Task<List<ReplayedPartition>> RunAsync(Clinic clinic, RetainedEvents hub, ReplayRange range)
    {
        var partitions = await clinic.Get<Replay>().RunAsync(hub, range, default).ToListAsync();
        await clinic.DrainAsync();
        return partitions;
    }
}
