using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Data.Tables;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>
/// What was going on when format 1 was replaced goes on. Each file in Format1 holds the rows that the first release wrote for patient
/// <c>p</c>, and the time by then. Never rewrite one.
/// </summary>
public sealed class UpgradeTests
{
    private const string Low = "hr=72 spo2=76";

    [Fact]
    public async Task An_open_alert_escalates_on_time_under_its_code_and_is_not_announced_again()
    {
        await using var home = await OpenAsync("open");

        await home.StreamAsync(3, Low);
        Assert.Empty(home.Read(Clinic.Second));
        await home.StreamAsync(1, Low);

        TextAssert.Only($"^CRITICAL .*SpO2 76.*Unanswered.*ACK {CodeOf("open")}", home.Read(Clinic.Second));
        Assert.Empty(home.Read());
    }

    [Fact]
    public async Task An_open_alert_escalates_though_no_reading_follows()
    {
        await using var home = await OpenAsync("open");

        await home.Clinic.WaitAsync(4);

        TextAssert.Only("^CRITICAL .*SpO2 76.*Unanswered", home.Read(Clinic.Second));
    }

    [Theory]
    [InlineData("open", "vitals critical")]
    [InlineData("silence", "silence warning")]
    [InlineData("sensor-fault", "sensor warning")]
    public async Task A_reply_code_still_answers_its_alert(string sample, string alert)
    {
        await using var home = await OpenAsync(sample);

        TextAssert.Only("^Acknowledged", await home.ReplyAsync($"ACK {CodeOf(sample)}"));

        Assert.Equal([$"{alert} acknowledged"], await home.AlertsAsync());
    }

    [Fact]
    public async Task A_snooze_holds_and_then_ends()
    {
        await using var home = await OpenAsync("snoozed");

        await home.StreamAsync(9, Low);
        Assert.Empty(home.Clinic.Phones.Take());
        await home.StreamAsync(1, Low);

        TextAssert.Only("^CRITICAL .*Snooze over", home.Read());
    }

    [Fact]
    public async Task An_acknowledgement_holds_until_its_reminder()
    {
        await using var home = await OpenAsync("acknowledged");

        await home.StreamAsync(25, Low, Habit.Sparing);
        Assert.Empty(home.Clinic.Phones.Take());
        await home.StreamAsync(5, Low, Habit.Sparing);

        TextAssert.Only("^CRITICAL .*Still open", home.Read());
    }

    [Theory]
    [InlineData("acknowledged")]
    [InlineData("acknowledged-warning")]
    [InlineData("snoozed")]
    public async Task A_further_fall_breaks_through_an_old_answer(string sample)
    {
        await using var home = await OpenAsync(sample);

        await home.StreamAsync(1, "hr=72 spo2=60");

        TextAssert.Only($"^CRITICAL .*SpO2 60.*Worse.*ACK {CodeOf(sample)}", home.Read());
    }

    [Theory]
    [InlineData("acknowledged", "back to normal")]
    [InlineData("silence", "readings are arriving again")]
    [InlineData("sensor-fault", "sensor works again")]
    public async Task Normal_readings_end_an_old_alert(string sample, string words)
    {
        await using var home = await OpenAsync(sample);

        await home.StreamAsync(35, "hr=72 spo2=97", Habit.Sparing);

        TextAssert.Only($"^CLEAR .*{words}.*Alert {CodeOf(sample)} closed", home.Read());
    }

    [Fact]
    public async Task A_silence_goes_on_escalating()
    {
        await using var home = await OpenAsync("silence");

        await home.Clinic.WaitAsync(60, 15);

        TextAssert.Only($"Silence.*ACK {CodeOf("silence")}", home.Read(Clinic.Second));
        Assert.Empty(home.Read());
    }

    [Fact]
    public async Task A_sensor_fault_goes_on_escalating()
    {
        await using var home = await OpenAsync("sensor-fault");

        await home.StreamAsync(60, second => $"hr={72 + (second / 60 % 2)} spo2=0", Habit.Sparing);

        TextAssert.Only($"SpO2 sensor has no signal.*ACK {CodeOf("sensor-fault")}", home.Read(Clinic.Second));
        Assert.Empty(home.Read());
    }

    [Fact]
    public async Task A_danger_that_waited_for_a_better_measurement_is_told()
    {
        await using var home = await OpenAsync("unconfirmed");

        await home.Clinic.WaitAsync(2);

        TextAssert.Only("^CRITICAL .*SpO2 70 .*unconfirmed", home.Read());
    }

    [Fact]
    public async Task A_spot_reading_that_waited_for_its_window_is_told_within_three_minutes_of_its_end()
    {
        await using var home = await OpenAsync("spot-reading", FixedPlans.Hypertension);

        await home.Clinic.WaitAsync(13, 13);
        await home.Clinic.WaitAsync(3, 0.25);

        TextAssert.Only("^(WARNING|URGENT) p 08:01.*SBP 205", home.Read());
    }

    private static JsonNode Sample(string name) => JsonNode.Parse(
        File.ReadAllText(Path.Combine(Repository.Root, "tests", "Raspro.Journey.Tests", "Alerting", "Format1", $"{name}.json")))!;

    private static string CodeOf(string name) => (string)Sample(name)["codes"]![0]!["PartitionKey"]!;

    private static async Task<Home> OpenAsync(string name, string plan = FixedPlans.General)
    {
        var sample = Sample(name);
        var home = await Home.OpenAsync(plan);
        var tables = home.Clinic.Get<Tables>();
        home.Clinic.Clock.SetUtcNow((DateTimeOffset)sample["at"]!);
        await PutAsync(tables.Charts.Client, sample["charts"]!);
        await PutAsync(tables.Codes.Client, sample["codes"]!);
        await PutAsync(tables.Readings.Client, sample["readings"]!);
        await home.Clinic.BeginUpgradeAsync();
        return home;
    }

    private static async Task PutAsync(TableClient table, JsonNode rows)
    {
        foreach (var row in rows.AsArray())
        {
            var columns = row!.AsObject().ToDictionary(column => column.Key, column => ToColumn(column.Value!));
            await table.UpsertEntityAsync(new TableEntity(columns), TableUpdateMode.Replace);
        }
    }

    // A sample shows a row's JSON as JSON, and not as the string that is stored.
    private static object ToColumn(JsonNode value) => value.GetValueKind() switch
    {
        JsonValueKind.Number => (int)value,
        JsonValueKind.String => (string)value!,
        _ => value.ToJsonString(),
    };
}
