using System.CommandLine;
using System.Text.Json.Nodes;
using Raspro.Cli;
using Raspro.Journey.Tests.Support;
using Raspro.Sim;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Compatibility;

/// <summary>
/// A program written against a release keeps working. Each snapshot lists facts, one a line. Losing one fails;
/// so does a new demand on callers. Run with RASPRO_UPDATE_SNAPSHOTS=1 to add what is new.
/// </summary>
public sealed class SurfaceTests
{
    private const string Demand = " is required";

    [Fact]
    public async Task The_HTTP_API_keeps_every_route_parameter_and_field()
    {
        await using var clinic = await Clinic.OpenAsync();
        var description = (await clinic.Api.CallAsync(HttpMethod.Get, "/openapi/v1.json"))!;

        Check("api.txt", description["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject().SelectMany(method => Facts($"{method.Key.ToUpperInvariant()} {path.Key}", method.Value!))));

        IEnumerable<string> Facts(string route, JsonNode operation) =>
        [
            route,
            .. (operation["parameters"]?.AsArray() ?? []).SelectMany(parameter => (string[])
                [$"{route} ?{parameter!["name"]}", .. (bool?)parameter["required"] == true ? (string[])[$"{route} ?{parameter["name"]}{Demand}"] : []]),
            .. Fields($"{route} body", operation["requestBody"]?["content"]?["application/json"]?["schema"]),
            .. operation["responses"]!.AsObject()
                .SelectMany(response => Fields($"{route} {response.Key}", response.Value!["content"]?["application/json"]?["schema"])),
        ];

        IEnumerable<string> Fields(string place, JsonNode? schema) => schema is not JsonObject ? []
            : (string?)schema["$ref"] is { } reference ? Fields(place, description["components"]!["schemas"]![reference.Split('/')[^1]])
            :
            [
                .. (schema["type"] is JsonArray types ? types.ToArray() : [schema["type"]]).OfType<JsonNode>().Where(type => (string?)type != "null")
                    .Select(type => $"{place}: {type}"),
                .. (schema["enum"]?.AsArray() ?? []).OfType<JsonNode>().Select(value => $"{place} = {value}"),
                .. (schema["oneOf"]?.AsArray() ?? []).SelectMany(choice => Fields(place, choice)),
                .. Fields($"{place}[]", schema["items"]),
                .. (schema["properties"]?.AsObject() ?? [])
                    .SelectMany(property => Fields($"{place}.{property.Key}", property.Value).DefaultIfEmpty($"{place}.{property.Key}")),
            ];
    }

    [Fact]
    public void The_commands_keep_every_name_option_and_choice()
    {
        Check("commands.txt", [.. Facts("raspro", CommandTree.Build()), .. Facts("raspro-sim", new SimulatorOptions().Command)]);

        static IEnumerable<string> Facts(string path, Command command) =>
        [
            path,
            .. command.Arguments.SelectMany(argument =>
                (string[])[$"{path} <{argument.Name}>", .. argument.Arity.MinimumNumberOfValues > 0 ? (string[])[$"{path} <{argument.Name}>{Demand}"] : []]),
            .. command.Options.SelectMany(option => option.Aliases.Append(option.Name).Select(name => $"{path} {name}")),
            .. command.Options.Where(option => option.Required).Select(option => $"{path} {option.Name}{Demand}"),
            .. command.Options.SelectMany(
                option =>
                    option.GetCompletions(System.CommandLine.Completions.CompletionContext.Empty).Select(choice => $"{path} {option.Name} {choice.Label}")),
            .. command.Subcommands.SelectMany(inner => Facts($"{path} {inner.Name}", inner)),
        ];
    }

    [Theory]
    [InlineData("a|a --x", "a|a --x|a --y|b|b --z is required", "")]
    [InlineData("a|a --x", "a", "a --x")]
    [InlineData("a|a --x is required", "a", "")]
    [InlineData("a", "a|a --y is required", "a --y is required")]
    public void Only_a_loss_or_a_new_demand_is_a_break(string released, string now, string breaks) =>
        Assert.Equal(breaks, string.Join('|', Breaks(released.Split('|'), now.Split('|'))));

    private static IEnumerable<string> Breaks(string[] released, string[] now) =>
    [
        .. released.Except(now).Where(fact => !fact.EndsWith(Demand, StringComparison.Ordinal)),
        .. now.Except(released)
            .Where(fact => fact.EndsWith(Demand, StringComparison.Ordinal) && released.Contains(string.Join(' ', fact.Split(' ').SkipLast(3)))),
    ];

    private static void Check(string snapshot, IEnumerable<string> facts)
    {
        var file = Path.Combine(Repository.Root, "tests", "Raspro.Journey.Tests", "Compatibility", "Samples", snapshot);
        string[] now = [.. facts.Distinct().Order(StringComparer.Ordinal)];

        Assert.Empty(Breaks(File.ReadAllLines(file), now));
        if (Environment.GetEnvironmentVariable("RASPRO_UPDATE_SNAPSHOTS") == "1")
        {
            File.WriteAllText(file, string.Join('\n', now) + "\n");
        }

        Assert.True(
            !now.Except(File.ReadAllLines(file)).Any(), $"{snapshot} lacks something new. Run the tests with RASPRO_UPDATE_SNAPSHOTS=1, and commit it.");
    }
}
