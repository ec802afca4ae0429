using System.CommandLine;
using System.Text.Json.Nodes;
using Raspro.Cli.Import;
using Raspro.Cli.Output;
using Raspro.Clinical;

namespace Raspro.Cli.Operations;

/// <summary>Lists what a running service has set aside, and sends it through again.</summary>
internal static class RedeliveryCommands
{
    private delegate Task<List<JsonNode>> Query(ServiceClient client, ParseResult parsed, CancellationToken cancel);

    public static Command Quarantine()
    {
        var device = new Option<string>("--device") { Description = "Only this device's messages.", HelpName = "ID", Recursive = true };
        var ids = new Argument<string[]>("ID") { Description = "Messages, as 'list' names them. Default: all.", Arity = ArgumentArity.ZeroOrMore };
        var resend = Subcommand(
            "resend", "Send messages through again, oldest first. Nobody is texted about old readings.", "resent", ["id", "stored", "reason"], ResendAsync);
        resend.Add(ids);
        return new Command("quarantine", "Device messages that could not be used.")
        {
            device, Subcommand(
                "list", "List them, newest first.", "quarantined", ["id", "receivedAt", "deviceId", "cause", "reason"], QuarantinedAsync), resend,
        };

        async Task<List<JsonNode>> QuarantinedAsync(ServiceClient client, ParseResult parsed, CancellationToken cancel) =>
            (await ListAsync(client, "api/v1/quarantine", cancel))
                .FindAll(message => parsed.GetValue(device) is not { } wanted || (string?)message["deviceId"] == wanted);

        async Task<List<JsonNode>> ResendAsync(ServiceClient client, ParseResult parsed, CancellationToken cancel) => await ResendEachAsync(
            client, "quarantine", "id",
            parsed.GetValue(ids) is [_, ..] named
                ? named
                : (await QuarantinedAsync(client, parsed, cancel)).Select(message => (string)message["id"]!).Reverse(),
            cancel);
    }

    public static Command Poison()
    {
        var queues = new Argument<string[]>("QUEUE") { Description = "Stages' queues, such as notify. Default: all.", Arity = ArgumentArity.ZeroOrMore };
        var resend =
            Subcommand("resend", "Put them back in their queues.", "resent", ["queue", "resent"], async (client, parsed, cancel) => await ResendEachAsync(
            client, "poison", "queue",
            parsed.GetValue(queues) is [_, ..] named ? named : (await ListAsync(client, "api/v1/poison", cancel)).Select(queue => (string)queue["queue"]!),
            cancel));
        resend.Add(queues);
        return new Command("poison", "Queue messages that failed every try.")
        {
            Subcommand("list", "Count them by queue. JSON Lines also name the oldest.", "poison", ["queue", "count"], (client, _, cancel) =>
                ListAsync(client, "api/v1/poison", cancel)), resend,
        };
    }

    private static Command Subcommand(string name, string description, string type, string[] columns, Query query)
    {
        var format = Results.FormatOption();
        var command = new Command(name, description) { format };
        var service = new ServiceOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            using var client = service.Connect(parsed);
            var rows = await query(client, parsed, cancel);
            if (parsed.GetValue(format) == "jsonl")
            {
                rows.ForEach(row => row.AsObject().Insert(0, "type", type));
                rows.ForEach(Results.WriteJsonLine);
            }
            else
            {
                // A reason can quote what a device sent, which must not steer the terminal.
                Results.WriteTable(columns, rows.Select(
                    row => Array.ConvertAll(columns, column => string.Concat((row[column]?.ToString() ?? "").Select(c => char.IsControl(c) ? ' ' : c)))));
            }

            return rows.Exists(row => (bool?)row["stored"] == false) ? 1 : 0;
        });
        return command;
    }

    private static async Task<List<JsonNode>> ResendEachAsync(
        ServiceClient client, string collection, string key, IEnumerable<string> names, CancellationToken cancel)
    {
        List<JsonNode> outcomes = [];
        foreach (var name in names)
        {
            outcomes.Add((await client.CallAsync(HttpMethod.Post, $"api/v1/{collection}/{Ids.Require(name, key)}/resend", null, cancel))!);
            outcomes[^1].AsObject().Insert(0, key, name);
        }

        return outcomes;
    }

    private static async Task<List<JsonNode>> ListAsync(ServiceClient client, string path, CancellationToken cancel)
    {
        List<JsonNode> items = [];
        for (var query = ""; query is not null;)
        {
            var page = (await client.CallAsync(HttpMethod.Get, path + query, null, cancel))!;
            items.AddRange(page["items"]!.AsArray()!);

            // Only its query, so that the token goes to no other address than the one given.
            query = (string?)page["next"] is { } next ? new Uri(next).Query : null;
        }

        return items;
    }
}
