using System.Globalization;
using Raspro.Journey.Tests.Support;
using Raspro.Research.DataSets;
using Raspro.Testing;
using static Raspro.Journey.Tests.Support.Clinic;

namespace Raspro.Journey.Tests.Models;

/// <summary>The shipped models, wired into the stages. Their quality is measured elsewhere.</summary>
public sealed class LiveModelTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_sinking_pressure_opens_a_forecast_alert_where_the_plan_asks_and_a_file_gives_the_same_risk(bool enabled)
    {
        await using var clinic = await OpenAsync();
        using var scratch = new ScratchFolder();
        var plan = $$$"""{"preset":"hypotension","models":{"forecast":{{{(enabled ? "true" : "false")}}}}}""";
        await clinic.AdmitAsync(plan: plan);
        var from = clinic.Now.AddHours(-4);
        var pressures = Enumerable.Range(0, 241).Select(minute => Math.Max(61, 90 - (minute / 5)) + (minute % 2)).ToList();

        await clinic.DeliverAsync(clinic.Message("p", from, 60, pressures.Select(map => $"\"map\":{map},\"hr\":110,\"sbp\":{map + 30}")));

        var live = (await clinic.Api.ListAsync("p", "windows")).ConvertAll(window => window["forecast"]?.ToJsonString());
        var rows = pressures.Select((map, minute) => $"{from.AddMinutes(minute):O},{map},110,{map + 30}\n");
        var file = scratch.Write("a.csv", "time,map,hr,sbp\n" + string.Concat(rows));
        var analyzed = (await Commands.RasproAsync("analyze", file, "--plan", scratch.Write("plan.json", plan), "--format", "jsonl")).JsonLines();
        Assert.Equal(analyzed.Where(line => (string?)line["type"] == "window").SkipLast(1).Select(window => window["forecast"]?.ToJsonString()), live);
        Assert.Equal(enabled ? ["forecast"] : [], (await clinic.Api.ListAsync("p", "alerts")).Select(alert => (string?)alert["kind"]));
        if (enabled)
        {
            var code = ApiClient.CodeIn(clinic.Phones.TakeOne(First));
            var detail = "";
            for (var step = 0; step < 4; step++)
            {
                detail = await clinic.ReplyAsync(First, $"more {code}");
            }

            Assert.Matches(@"hypotension risk raised, score \d\.\d\d", detail);
        }
    }

    [Theory]
    [InlineData("{}", 0)]
    [InlineData("""{"cuffRequests":true}""", 1)]
    public async Task An_estimated_pressure_is_marked_and_never_alerts_and_asks_for_the_cuff_only_by_plan(string models, int requests)
    {
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync(
            plan: """{"preset":"general","monitoring":{"graceMinutes":10000}}""", more: $$""","phone":"{{PatientPhone}}","birthDate":"1950-01-01" """);
        Assert.Contains(
            "\"hr\"",
            await (await clinic.Api.TryAsync(HttpMethod.Post, "/api/v1/patients/p/calibration", """{"sbp":200,"dbp":95}""")).Content.ReadAsStringAsync());
        await clinic.WearAsync(1, Well);
        await clinic.Api.CallAsync(HttpMethod.Post, "/api/v1/patients/p/calibration", """{"sbp":150,"dbp":95}""");
        await clinic.WaitAsync(13 * 60, 13 * 60);
        await clinic.Api.CallAsync(
            HttpMethod.Put,
            "/api/v1/patients/p/plan",
            $$$$"""{"plan":{"preset":"general","models":{{{{models}}}},"sensors":{"sbp":{"above":[140]}}},"basedOnVersion":1}""");

        await clinic.WearAsync(15, Well);

        var texts = clinic.Phones.Take();
        Assert.All(texts, text => Assert.Contains("measure your blood pressure with the cuff", text.Text));
        Assert.Equal(Enumerable.Repeat(PatientPhone, requests), texts.Select(text => text.To));
        var window = (await clinic.Api.ListAsync("p", "windows"))[^1];
        Assert.True((bool)window["estimatedPressure"]!["experimental"]!);
        Assert.Equal((150, 95), ((int)window["estimatedPressure"]!["sbp"]!, (int)window["estimatedPressure"]!["dbp"]!));
        Assert.InRange((int)window["estimatedPressure"]!["sbpError"]!, 5, 30);
        Assert.Empty(await clinic.Api.ListAsync("p", "alerts"));
        Assert.Single(await clinic.Api.ListAsync("p", "readings"), reading => (string?)reading["sensor"] == "sbp");
    }

    [Fact]
    public async Task A_nights_beat_intervals_are_summed_up_as_the_command_would()
    {
        var file = Repository.Data("apnea", "a01.csv.gz");
        var beats = DataTable.Read(file).Numbers("time_s");
        await using var clinic = await OpenAsync();
        await clinic.AdmitAsync();
        var bedtime = clinic.Now.AddHours(-10).ToUnixTimeSeconds();
        var messages = Enumerable.Range(1, beats.Length - 1).Chunk(600).Select(part => clinic.Message("p", string.Create(
            CultureInfo.InvariantCulture,
            $$"""{"t":{{bedtime + (long)beats[part[^1]]}},"beatIntervalsMs":[{{string.Join(',', part.Select(i => (int)Math.Round((beats[i] - beats[i - 1]) * 1000)))}}]}""")))
                .ToArray();

        await clinic.DeliverAsync([.. messages.Reverse(), messages[3]]);
        await clinic.RetrainAsync();
        Assert.Empty(await clinic.Api.ListAsync("p", "nights"));
        clinic.Clock.Advance(TimeSpan.FromMinutes(30));
        await clinic.RetrainAsync();

        var night = Assert.Single(await clinic.Api.ListAsync("p", "nights"));
        var expected =
            (await Commands.RasproAsync("predict", "apnea", file, "--format", "jsonl")).JsonLines().Count(minute => (bool?)minute["predicted"] == true);
        Assert.Equal("2026-12-19", (string?)night["date"]);
        Assert.InRange((int)night["apneaMinutes"]!, Math.Max(100, expected - 5), expected + 5);
        Assert.Empty(await clinic.Api.ListAsync("/api/v1/quarantine"));
    }
}
