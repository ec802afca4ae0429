using System.Diagnostics.Metrics;
using Azure;
using Azure.Data.Tables;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>A message that cannot be stored, by our fault or in a flood, still has its critical values told.</summary>
public sealed class IngestFaultTests
{
    [Fact]
    public async Task A_critical_value_alerts_though_an_unexpected_error_quarantines_its_message()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        hook.Before("PUT patients", () => throw new InvalidOperationException("A fault of ours."));

        await home.StreamAsync(1, "spo2=70");

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read());
        Assert.Equal("error", (string?)Assert.Single(await home.Clinic.Api.ListAsync("/api/v1/quarantine"))["cause"]);
        Assert.Contains("quarantined", Assert.Single(home.Clinic.Errors.Take()));
    }

    [Fact]
    public async Task An_unexpected_error_is_counted_under_the_name_that_an_alarm_watches()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        hook.Before("PUT patients", () => throw new InvalidOperationException("A fault of ours."));
        var errors = 0L;
        using var listener = new MeterListener();
        listener.SetMeasurementEventCallback<long>(
            (_, count, tags, _) => Interlocked.Add(ref errors, tags is [{ Key: "reason", Value: "error" }] ? count : 0));
        listener.EnableMeasurementEvents(Instruments.Refusals);

        await home.SendAsync("hr=72");

        Assert.True(errors > 0);
        Assert.Single(home.Clinic.Errors.Take());
        var alarms = await File.ReadAllTextAsync(Path.Combine(Repository.Root, "infra", "modules", "alarms.bicep"));
        Assert.Contains($"Name == \"{Instruments.Refusals.Name}\" and tostring(Properties.reason) == \"error\"", alarms);
    }

    [Fact]
    public async Task A_critical_value_that_met_a_newer_format_alerts_when_it_is_tried_again()
    {
        await using var home = await Home.OpenAsync();
        var message = home.Clinic.Message("p", """{"glucose":40}""");
        await SetFormatAsync(home, StoredJson.Format + 1);
        await Assert.ThrowsAsync<NewerFormatException>(() => home.Clinic.DeliverAsync(message));

        await SetFormatAsync(home, StoredJson.Format);
        await home.Clinic.DeliverAsync(message);

        TextAssert.Only("^CRITICAL .*Glucose 40", home.Read());
        Assert.Empty(await home.Clinic.Api.ListAsync("/api/v1/quarantine"));
    }

    [Theory]
    [InlineData("p")]
    [InlineData("oximeter")]
    public async Task A_flood_mutes_no_critical_value(string sender)
    {
        await using var home = await Home.OpenAsync();
        await home.PairAsync("oximeter");
        for (var part = 0; part < 5; part++)
        {
            home.Clinic.Clock.Advance(TimeSpan.FromSeconds(5));
            var rows = Enumerable.Range(0, 5000).Select(row => $"\"hr\":{70 + (row % 3)}");
            await home.Clinic.DeliverAsync(home.Clinic.Message("p", home.Now.AddSeconds(-5), 0.001, rows));
        }

        Assert.NotEmpty(await home.Clinic.Api.ListAsync("/api/v1/quarantine"));

        await home.StreamAsync(1, "spo2=70", new Habit(Device: sender));

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read());
    }

    private static Task<Response> SetFormatAsync(Home home, int format) =>
        home.Clinic.Get<Tables>().Charts.Client.UpdateEntityAsync(new TableEntity("p", Tables.Only) { ["Format"] = format }, ETag.All);
}
