using System.Net;
using System.Text;
using Azure;
using Azure.Data.Tables;
using Raspro.Clinical;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Storage;

namespace Raspro.Journey.Tests.Faults;

public sealed class LimitTests
{
    private static readonly string[] Seeds =
    [
        """{"t":"2026-12-20T07:59:00Z","hr":72,"spo2":97}""",
        """{"id":"b7","units":{"temp":"F"},"readings":[{"t":1797753000,"hr":72,"temp":98.4},{"t":1797753005,"glucose":73}]}""",
        """{"t":1797753000000,"hr":72,"cuffHr":70,"ppg":{"rateHz":100,"samples":[51234,51301]}}""",
        """{"t":1797753000,"beatIntervalsMs":[812,798,805]}""",
    ];

    private static readonly string[] Pieces = ["null", "1e999", "-1e308", "9e18", "-0", "\"\"", "[]", "{}", "true", "\"\\ud800\"",
        "\"9999-12-31T23:59:59-14:00\"", "\"0001-01-01\"", "nan", "1e-320", "59999"];

    [Fact]
    public async Task Past_a_limit_a_message_is_quarantined_with_the_limit_and_the_next_one_is_stored()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await clinic.AdmitAsync("q");
        var from = clinic.Now.AddMinutes(-5);

        // Values that do not pack make the largest rows that the limits allow.
        var dense = Enumerable.Range(0, 5)
            .Select(part => clinic.Message("q", from.AddSeconds(part * 50), 0.01, Enumerable.Range(0, 5000).Select(i => $"\"hr\":70.{i:D4}1")));
        await clinic.DeliverAsync(
        [
            clinic.Message("p", $$"""{"hr":70,"note":"{{new string('x', 256 * 1024)}}"}"""),
            clinic.Message("p", $$"""{"hr":70,"x":{{new string('[', 17)}}{{new string(']', 17)}}}"""),
            clinic.Message("p", $"[{string.Join(',', Enumerable.Repeat("""{"hr":70}""", 20_001))}]"),
            .. dense,
            clinic.Message("p", """{"hr":71}"""),
        ]);
        await clinic.DeliverAsync(clinic.Message("q", clinic.Now, 1, ["\"hr\":70"]));
        await clinic.DeliverAsync(clinic.Message("q", clinic.Now.AddSeconds(1), 1, ["\"hr\":70"]));

        var reasons = (await clinic.Api.ListAsync("/api/v1/quarantine")).ConvertAll(message => (string)message["reason"]!);
        Assert.All(
            (string[])["256 KB", "16 levels", "20000 values or", "20000 values in five minutes"],
            limit => Assert.Single(reasons, reason => reason.Contains(limit, StringComparison.Ordinal)));
        Assert.Equal(71, (int)Assert.Single(await clinic.Api.ListAsync("p", "readings"))["value"]!);
        Assert.Equal(20_000, (int)(await clinic.Api.ListAsync("q", "windows"))[0]["sfm"]!["hr"]!["A"]!);
        clinic.Api.Http.DefaultRequestHeaders.ExpectContinue = true;
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge, (await clinic.Api.TryAsync(HttpMethod.Put, "/api/v1/patients/p", new string(' ', 1_100_000))).StatusCode);
    }

    [Fact]
    public async Task The_tests_storage_refuses_what_Table_Storage_would_and_gives_empty_pages()
    {
        await using var clinic = await Clinic.OpenAsync();
        var table = clinic.Get<Tables>().Physicians.Client;
        var wide = new TableEntity(Enumerable.Range(0, 253).ToDictionary(i => $"c{i}", i => (object)i)) { PartitionKey = "a", RowKey = "a" };

        var mixed = await Assert.ThrowsAsync<RequestFailedException>(() => table.SubmitTransactionAsync(
            [new(TableTransactionActionType.Add, new TableEntity("a", "1")), new(TableTransactionActionType.Add, new TableEntity("b", "2"))]));
        var tooWide = await Assert.ThrowsAsync<RequestFailedException>(() => table.AddEntityAsync(wide));

        Assert.Contains("one partition", mixed.Message);
        Assert.Contains("252 properties", tooWide.Message);
        Assert.Equal([0, 2], await table.QueryAsync<TableEntity>().AsPages().Select(page => page.Values.Count).ToListAsync());
    }

    [Fact]
    public void Fuzzed_telemetry_is_read_or_refused_and_never_crashes_the_parser()
    {
        var (random, now) = (new Random(1), new ClinicSetup().Start);
        var read = 0;
        for (var i = 0; i < 20_000; i++)
        {
            try
            {
                var delivery = TelemetryParser.Parse(new DeviceMessage("p", Mutate(random), now));
                Assert.All(delivery.Values, value =>
                    Assert.InRange(
                        DateTimeOffset.FromUnixTimeMilliseconds(value.TimeMs), new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero), now.AddMinutes(5)));
                read++;
            }
            catch (BadInputException error)
            {
                Assert.DoesNotContain('\n', error.Message);
            }
        }

        Assert.InRange(read, 5000, 19_000);
    }

    [Fact]
    public async Task Fuzzed_telemetry_passes_every_stage_without_an_error()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        var random = new Random(2);

        await clinic.DeliverAsync([.. Enumerable.Range(0, 300).Select(_ => new DeviceMessage("p", Mutate(random), clinic.Now))]);
        await clinic.WaitAsync(36, 9);
        await clinic.RetrainAsync();

        Assert.DoesNotContain(await clinic.Api.ListAsync("/api/v1/quarantine"), message => (string?)message["cause"] == "error");
        Assert.NotEmpty(await clinic.Api.ListAsync("p", "windows"));
        Assert.All(await clinic.Api.ListAsync("p", "readings"), reading => Assert.True(double.IsFinite((double)reading["value"]!)));
    }

    // Swaps values for awkward ones, and sometimes spoils a byte as well.
    private static byte[] Mutate(Random random)
    {
        var text = System.Text.RegularExpressions.Regex.Replace(
            Seeds[random.Next(Seeds.Length)], """(?<=[:\[,])("[^"]*"(?!:)|[\d.]+)""",
            match => random.Next(4) == 0 ? Pieces[random.Next(Pieces.Length)] : match.Value);
        var bytes = Encoding.UTF8.GetBytes(text);
        if (random.Next(3) == 0)
        {
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
        }

        return bytes;
    }
}
