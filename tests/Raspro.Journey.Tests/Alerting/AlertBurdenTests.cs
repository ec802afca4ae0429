using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

public sealed class AlertBurdenTests
{
    [Fact]
    public async Task The_hypotension_preset_meets_its_targets_and_the_plain_rules_match_the_published_ones()
    {
        var lines = (await Commands.RasproAsync("evaluate", "alerts", Repository.Data("hypotension"), "--format", "jsonl")).JsonLines();
        var rules = lines.Where(line => (string?)line["type"] == "alerts").ToDictionary(line => (string)line["rule"]!);
        var preset = rules["preset hypotension"];

        Assert.InRange((double)preset["alertsPerDay"]!, 0.1, 2.0);
        Assert.InRange((double)preset["caught"]! / (double)preset["episodes"]!, 0.98, 1);
        Assert.InRange((double)preset["openShare"]!, 0.01, 0.15);
        Assert.Equal([13.6, 4.4, 2.4, 2.2], rules.Values.Skip(2).Select(rule => Math.Round((double)rule["alertsPerDay"]!, 1)));
        Assert.Equal(4, lines.Count(line => (string?)line["type"] == "texts" && (double)line["all"]! > (double)line["opened"]!));
    }
}
