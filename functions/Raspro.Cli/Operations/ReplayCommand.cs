using System.CommandLine;
using System.Globalization;
using Azure.Messaging.EventHubs.Consumer;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Operations;
using static System.FormattableString;

namespace Raspro.Cli.Operations;

internal static class ReplayCommand
{
    public static Command Create()
    {
        var from = new Option<string>("--from")
        {
            Description = "Arrival at the hub: a time such as 2026-12-20T08:00Z, or how long ago, such as 90m, 6h or 2d.",
            HelpName = "TIME",
            Required = true,
        };
        var to = new Option<string>("--to") { Description = "Stop before this time. Default: the newest event.", HelpName = "TIME" };
        var device = new Option<string>("--device") { Description = "Only this device's messages.", HelpName = "ID" };
        var format = Results.FormatOption();
        var command = new Command("replay", "Read IoT Hub's retained events again and fill gaps. Nobody is texted about episodes that are over.")
        {
            from,
            to,
            device,
            format,
        };
        var settings = new HostSettings(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var now = TimeProvider.System.GetUtcNow();
            DateTimeOffset? Given(Option<string> option) => parsed.GetValue(option) is { } text ? Time(text, now, option.Name) : null;
            var range = new ReplayRange(Given(from)!.Value, Given(to), parsed.GetValue(device) is { } id ? Ids.Require(id, device.Name) : null);
            if (range.From >= (range.To ?? now))
            {
                throw new BadInputException("Give a time that has passed and is before --to. A time without a zone is UTC.", from.Name);
            }

            await using var services = settings.Open(parsed, HubEvents.Validate);
            await using var hub = services.GetRequiredService<Func<EventHubConsumerClient>>()();
            List<ReplayedPartition> done = [];
            await foreach (var partition in services.GetRequiredService<Replay>().RunAsync(hub, range, cancel))
            {
                Console.Error.WriteLine(Invariant($"Partition {partition.Partition}: {partition.Messages:N0} messages"));
                done.Add(partition);
            }

            var (messages, retainedFrom) = (done.Sum(partition => partition.Messages), done.Max(partition => partition.RetainedFrom));
            if (retainedFrom is not null)
            {
                Console.Error.WriteLine(Invariant($"Warning: the hub has dropped old events, so some from before {retainedFrom:s}Z may be missing."));
            }

            if (parsed.GetValue(format) == "jsonl")
            {
                Results.WriteJsonLine(new { type = "replay", from = range.From.UtcDateTime, partitions = done.Count, messages, retainedFrom });
            }
            else
            {
                Results.WriteTable(
                    ["From", "Partitions", "Messages read"],
                    [[Invariant($"{range.From.UtcDateTime:s}Z"), Invariant($"{done.Count}"), Invariant($"{messages}")]]);
            }
        });
        return command;
    }

    internal static DateTimeOffset Time(string text, DateTimeOffset now, string field) => text switch
    {
        [.. var digits, var unit and ('m' or 'h' or 'd')] when digits.Length <= 4
            && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count) =>
            now.AddMinutes(-count * unit switch { 'm' => 1, 'h' => 60, _ => 24 * 60 }),
        ['2', _, _, _, '-', ..] when DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) => time,
        _ => throw new BadInputException("Give a time such as 2026-12-20T08:00Z, or how long ago, such as 6h.", field),
    };
}
