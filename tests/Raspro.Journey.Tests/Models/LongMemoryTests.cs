using System.Text.Json.Nodes;
using Raspro.Testing;
using static Raspro.Journey.Tests.Support.Clinic;

namespace Raspro.Journey.Tests.Models;

public sealed class LongMemoryTests
{
    private const string Plan = """{"windowMinutes":30,"sensors":{"hr":{}},"monitoring":{"graceMinutes":10000}}""";
    private const string Zone = "Asia/Tokyo";
    private const int RowMinutes = 10, RowsPerDay = 144;

    [Fact]
    public async Task A_day_of_raised_pulse_scores_live_as_in_a_file_even_when_a_reading_is_late_and_others_repeat()
    {
        await using var clinic = await OpenAsync();
        using var scratch = new ScratchFolder();
        await clinic.AdmitAsync(plan: Plan, more: $$""","timeZone":"{{Zone}}" """);
        var from = clinic.Now;
        var rows = Enumerable.Range(0, (4 * RowsPerDay) + 1).Select(row =>
        {
            var steps = row % RowsPerDay is >= 12 and < 21 ? 800 : 0;
            return (Hr: 64 + (row % 7) + (steps / 25) + (row >= 3 * RowsPerDay ? 12 : 0), Steps: steps);
        }).ToArray();

        await SendAsync(0, 433);
        await clinic.RetrainAsync();
        await SendAsync(433, 480);
        await SendAsync(484, 490);
        await SendAsync(480, 484);
        await SendAsync(470, 530);
        await SendAsync(530, rows.Length);

        var csv = rows.Select((row, at) => $"{from.AddMinutes(at * RowMinutes):O},{row.Hr},{row.Steps}\n");
        var analyzed = await Commands.RasproAsync(
            "analyze", scratch.Write("a.csv", "time,hr,steps\n" + string.Concat(csv)), "--plan", scratch.Write("plan.json", Plan),
            "--baseline", "3d", "--time-zone", Zone, "--format", "jsonl");
        var live = await clinic.Api.ListAsync("p", "windows");
        Assert.Equal(analyzed.JsonLines().Where(line => (string?)line["type"] == "window").SkipLast(1).Select(Score), live.Select(Score));
        Assert.InRange((double)live[^1]["anomaly"]!["lastingRise"]!, 4, 12);
        Assert.Equal("anomaly", (string?)Assert.Single(await clinic.Api.ListAsync("p", "alerts"))["kind"]);

        async Task SendAsync(int first, int end)
        {
            var sentAt = from.AddMinutes((end - 1) * RowMinutes);
            clinic.Clock.SetUtcNow(sentAt > clinic.Now ? sentAt : clinic.Now);
            var values = rows[first..end].Select(row => $"\"hr\":{row.Hr},\"steps\":{row.Steps}");
            await clinic.DeliverAsync(clinic.Message("p", from.AddMinutes(first * RowMinutes), RowMinutes * 60, values));
        }
    }

    private static string? Score(JsonNode window) => window["anomaly"]?.ToJsonString();
}
