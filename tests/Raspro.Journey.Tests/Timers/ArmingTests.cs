using System.Text.Json.Nodes;
using Azure.Data.Tables;
using Raspro.Journey.Tests.Alerting;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Storage.Formats;

namespace Raspro.Journey.Tests.Timers;

/// <summary>Charts that were stored without a wake, or restored without its message, are armed with nobody's help.</summary>
public sealed class ArmingTests
{
    private const string Escalated = "^CRITICAL .*SpO2 70.*Unanswered";

    [Fact]
    public async Task A_chart_without_a_wake_is_listed_throughout_and_escalates_on_time()
    {
        await using var home = await Home.OpenAsync();
        await home.TypeAsync("spo2=70");
        await DisarmAsync(home.Clinic, "p");
        await home.Clinic.BeginUpgradeAsync();
        Assert.Equal(["p"], await ListedAsync(home.Clinic));

        await home.Clinic.WaitAsync(5);

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        Assert.True(await home.Clinic.Get<UpgradeProgress>().IsCompleteAsync(default));
        Assert.Equal(["p"], await ListedAsync(home.Clinic));
        Assert.Equal(1, (int?)(await home.Clinic.Api.CallAsync(HttpMethod.Get, "/fhir/Patient?name=pati"))!["total"]);
    }

    [Fact]
    public async Task An_upgrade_goes_on_from_where_it_stopped_and_is_complete_only_after_a_pass_that_finds_nothing()
    {
        await using var clinic = await Clinic.OpenAsync();
        var progress = clinic.Get<UpgradeProgress>();
        foreach (var id in (string[])["a", "b"])
        {
            await clinic.AdmitAsync(id);
            await DisarmAsync(clinic, id);
        }

        // The messages that the first part sent about "a" are lost with the worker.
        await progress.WriteAsync(new CensusState { After = "a", Found = 1, FirstFoundAt = clinic.Now, LastFoundAt = clinic.Now }, default);
        await clinic.RestartAsync();
        await clinic.SweepAsync();
        Assert.Equal((false, true, false), (await IsArmedAsync(clinic, "a"), await IsArmedAsync(clinic, "b"), await IsCompleteAsync()));

        await clinic.WaitAsync(1, 0.5);
        Assert.Equal((true, true), (await IsArmedAsync(clinic, "a"), await IsCompleteAsync()));

        // An old worker that is still running, twenty minutes later, adds a patient.
        await clinic.WaitAsync(20, 5);
        await clinic.AdmitAsync("c");
        await DisarmAsync(clinic, "c");
        await clinic.WaitAsync(1);
        Assert.Equal(["a", "b", "c"], await ListedAsync(clinic));

        ValueTask<bool> IsCompleteAsync() => clinic.Get<UpgradeProgress>().IsCompleteAsync(default);
    }

    [Fact]
    public async Task What_an_old_worker_refuses_or_leaves_unsent_is_taken_over()
    {
        await using var home = await Home.OpenAsync();
        var (clinic, tables) = (home.Clinic, home.Clinic.Get<Tables>());
        await DisarmAsync(clinic, "p");
        await clinic.BeginUpgradeAsync();
        await clinic.WaitAsync(1);

        var id = $"{RowKeys.NewestFirst(clinic.Now)}-0";
        const string reason = "Processing failed with InvalidOperationException. See the log, then send it through again.";
        var refused = new QuarantinedMessage(id, "p", clinic.Now, "error", reason, """{"glucose":40}"""u8.ToArray());
        var key = PhoneBook.Key(Clinic.Second);
        await PutInFormat1Async(tables.Quarantine, "message", id, refused);
        await PutInFormat1Async(tables.Texts, key, "t1", new Text("t1", Clinic.Second, "Put off") { CreatedAt = clinic.Now });
        await PutInFormat1Async(tables.Unfinished, "text", $"{key}-t1", new UnfinishedText(key, "t1", 0, clinic.Now));
        await clinic.WaitAsync(0.25);

        TextAssert.Only("^CRITICAL p .*40", home.Read());
        Assert.Equal(["Put off"], home.Read(Clinic.Second));
        Assert.Empty(await clinic.Api.ListAsync("/api/v1/quarantine"));
        Assert.Empty(await tables.Unfinished.QueryAsync(null, default).ToListAsync());
    }

    [Fact]
    public async Task A_restored_alert_escalates_on_time_and_a_restored_text_is_tried_again()
    {
        await using var lost = await Home.OpenAsync();
        await lost.TypeAsync("spo2=70");
        lost.Clinic.Phones.Answer = _ => new Pipeline.Messaging.Sms.SmsOutcome(Pipeline.Messaging.Sms.SmsStatus.Throttled);
        await lost.Clinic.Get<TextSender>().SendAsync(new Text("t1", Clinic.Fallback, "Put off"), default);

        // As when the chart's timer runs between the copying of the chart and that of the timers' rows.
        var wake = (await lost.Clinic.Get<ChartStore>().FindAsync("p", default))!.Wake!;
        await lost.Clinic.Get<Pipeline.Timers.TimerStore>().CompleteAsync(wake.ToTimer("p"), default);
        using var zip = new MemoryStream();
        await lost.Clinic.Get<Backup>().WriteAsync(zip, default);

        await using var restored = new Home(await Clinic.OpenAsync());
        await restored.Clinic.Get<Backup>().RestoreAsync(zip, overwrite: false, default);
        await restored.Clinic.WaitAsync(5);

        TextAssert.Only(Escalated, restored.Read(Clinic.Second));
        Assert.Equal(["Put off"], restored.Read(Clinic.Fallback));
    }

    // Leaves a chart as a release without wakes stored it: with no timer, no triage rows and no place in the directory.
    private static async Task DisarmAsync(Clinic clinic, string id)
    {
        var tables = clinic.Get<Tables>();
        var chart = (await tables.Charts.FindAsync(id, Tables.Only, default))!;
        clinic.Timers.Take(timer => timer.Timer.Subject == id);
        await clinic.Get<Pipeline.Timers.TimerStore>().CompleteAsync(chart.Wake!.ToTimer(id), default);
        await clinic.Get<TriageRows>().DeleteAsync(id, chart.Listing.Owners, default);
        await clinic.Get<Pipeline.Patients.PatientDirectory>().RemoveAsync(chart, default);

        var row = (await tables.Charts.Client.GetEntityAsync<TableEntity>(id, Tables.Only)).Value;
        var json = JsonNode.Parse(row.GetString("Data"))!.AsObject();
        Assert.All((string[])["version", "wake", "listing", "upkeepAt", "directoryKeys", "traced"], name => Assert.True(json.Remove(name)));
        row["Data"] = json.ToJsonString();
        row.Remove(ChartColumns.WakeAt);
        await tables.Charts.Client.UpsertEntityAsync(row, TableUpdateMode.Replace);
    }

    private static async Task PutInFormat1Async<T>(Table<T> table, string partition, string key, T value)
        where T : class =>
        await table.Client.AddEntityAsync(new TableEntity(partition, key) { ["Format"] = 1, ["Data"] = StoredJson.Write(value) });

    private static async Task<bool> IsArmedAsync(Clinic clinic, string id) =>
        (await clinic.Get<ChartStore>().FindAsync(id, default))!.Wake is not null;

    private static async Task<IEnumerable<string>> ListedAsync(Clinic clinic) =>
        (await clinic.Get<TriageList>().ReadAsync("first", default)).Select(entry => entry.PatientId);
}
