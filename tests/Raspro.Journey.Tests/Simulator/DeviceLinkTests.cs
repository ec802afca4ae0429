using Microsoft.Extensions.Time.Testing;
using Raspro.Sim;
using Raspro.Sim.Hub;
using Raspro.Sim.Patients;

namespace Raspro.Journey.Tests.Simulator;

public sealed class DeviceLinkTests
{
    private static readonly DateTimeOffset Start = new(2026, 12, 20, 8, 0, 0, TimeSpan.Zero);
    private readonly FakeTimeProvider clock = new(Start);

    [Fact]
    public void Token_MatchesKnownVector() => Assert.Equal(
        $"SharedAccessSignature sr=h.azure-devices.net%2Fdevices%2Fd1&sig={Uri.EscapeDataString("z/QpM+txRR8ZM1gA+V08o10MtsdXyNngdu172Jiwm8U=")}&se=1800000000",
        DeviceIdentity.FromConnectionString($"HostName=h.azure-devices.net;DeviceId=d1;SharedAccessKey={StubHub.Key}")
            .TokenUntil(DateTimeOffset.FromUnixTimeSeconds(1_800_000_000)));

    [Fact]
    public async Task TokenExpiry_ThenDroppedLink_RenewsAndSendsBufferWithOriginalTimes()
    {
        await using var hub = await StubHub.StartAsync(clock);
        await using var link = new DeviceLink(StubHub.Identity(), hub.Link with { TokenLifetime = TimeSpan.FromMinutes(2), Patience = TimeSpan.FromDays(1) });
        await link.Connected.WaitAsync(StubHub.Deadline);
        clock.Advance(TimeSpan.FromSeconds(100));
        await StubHub.UntilAsync(() => link.Connections == 2);
        Assert.Equal([Start.AddSeconds(120), Start.AddSeconds(220)], hub.TokenExpiries);

        hub.Down = true;
        await hub.DropAsync();
        var run = Wearable.RunAsync(link, new PatientScript { Interval = TimeSpan.FromSeconds(10), Batch = 3, Duration = TimeSpan.FromMinutes(5) });
        await StubHub.UntilAsync(() => link.Sent == 11, () => clock.Advance(TimeSpan.FromSeconds(10)));
        Assert.Empty(hub.Telemetry);

        hub.Down = false;
        await StubHub.UntilAsync(() => run.IsCompleted, () => clock.Advance(TimeSpan.FromSeconds(1)));
        await run;
        Assert.True(hub.TokenExpiries.Last() > Start.AddSeconds(400));
        Assert.Equal(Enumerable.Range(0, 30).Select(step => Start.AddSeconds(100 + (10 * step))), hub.Times.Distinct());
    }

    [Fact]
    public async Task LostAcknowledgement_ResendsSameId()
    {
        await using var hub = await StubHub.StartAsync();
        hub.LoseNextAcknowledgement = true;
        await using var link = new DeviceLink(StubHub.Identity(), hub.Link);
        await link.SendAsync([new Measurement(Start, [("hr", 70)])]).WaitAsync(StubHub.Deadline);
        await link.SendAsync("""{"id":"mine","hr":71}""").WaitAsync(StubHub.Deadline);

        var ids = hub.Telemetry.Select(message => (string)message.Body["id"]!).ToList();
        Assert.Equal([ids[0], ids[0], "mine"], ids);
        Assert.Equal((2, 2), (link.Sent, link.Acknowledged));
    }

    [Fact]
    public async Task WrongKey_FailsTheSend()
    {
        await using var hub = await StubHub.StartAsync();
        await using var link = new DeviceLink(new DeviceIdentity("d1", "localhost", "AAAA"), hub.Link);
        var error = await Assert.ThrowsAsync<SetupException>(() => link.SendAsync("{}").WaitAsync(StubHub.Deadline));
        Assert.Contains("refused d1", error.Message);
    }

    [Fact]
    public void PlainTcp_IsForLoopbackOnly() =>
        Assert.Throws<SetupException>(() => new LinkOptions { Tls = false }.Describe(new DeviceIdentity("d1", "hub.invalid", StubHub.Key)));

    [Fact]
    public async Task OfflineBacklog_HoldsMessagesUntilTheNetworkReturns()
    {
        await using var hub = await StubHub.StartAsync(clock);
        await using var link = new DeviceLink(StubHub.Identity(), hub.Link);
        await link.Connected.WaitAsync(StubHub.Deadline);
        using var stop = new CancellationTokenSource();
        var script = new PatientScript
        {
            Scenario = Scenario.Named("offline-backlog"),
            Onset = TimeSpan.Zero,
            Length = TimeSpan.FromMinutes(20),
            Interval = TimeSpan.FromMinutes(1),
            Batch = 1,
        };
        var run = Wearable.RunAsync(link, script, stop.Token);
        await StubHub.UntilAsync(() => link.Sent >= 3, () => clock.Advance(TimeSpan.FromSeconds(10)));
        Assert.Empty(hub.Telemetry);

        await StubHub.UntilAsync(() => link.Sent > 20, () => clock.Advance(TimeSpan.FromMinutes(1)));
        await StubHub.UntilAsync(() => link.Acknowledged > 20, () => clock.Advance(TimeSpan.FromMilliseconds(10)));
        Assert.Equal(Enumerable.Range(0, 21).Select(minute => Start.AddMinutes(minute)), hub.Times.Distinct().Take(21));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
    }

    [Fact]
    public async Task Twin_SetsTheRate_AndEachRemeasureIsAnsweredOnce()
    {
        await using var hub = await StubHub.StartAsync(clock);
        hub.Twin = """{"desired":{"$version":1,"samplingIntervalSeconds":600,"remeasure":{"id":"r1","reason":"noise"}},"reported":{}}""";
        await using var link = new DeviceLink(StubHub.Identity(), hub.Link with { TokenLifetime = TimeSpan.FromDays(1) });
        using var stop = new CancellationTokenSource();
        var run = Wearable.RunAsync(link, new PatientScript { Interval = TimeSpan.FromHours(1), Batch = 1 }, stop.Token);
        Assert.Equal("r1", await ReportAsync());
        Assert.Equal(2, hub.Readings.Count);

        // The twin still shows no answer after a reconnect, so the report is repeated and the measurement is not.
        await hub.DropAsync();
        await StubHub.UntilAsync(() => link.Connections == 2, () => clock.Advance(TimeSpan.FromMilliseconds(10)));
        Assert.Equal("r1", await ReportAsync());
        Assert.Equal(2, hub.Readings.Count);

        await hub.DesireAsync("""{"$version":2,"remeasure":{"id":"r2"}}""");
        Assert.Equal("r2", await ReportAsync());
        Assert.Equal(3, hub.Readings.Count);

        await StubHub.UntilAsync(() => hub.Times.Contains(Start.AddMinutes(20)), () => clock.Advance(TimeSpan.FromSeconds(10)));
        Assert.Equal([Start.AddMinutes(10), Start.AddMinutes(20)], hub.Times.Skip(3).Distinct().Take(2));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);

        async Task<string?> ReportAsync() => (string?)(await hub.Reports.Reader.ReadAsync().AsTask().WaitAsync(StubHub.Deadline))["remeasured"];
    }
}
