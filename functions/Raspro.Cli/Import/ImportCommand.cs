using System.CommandLine;
using System.Globalization;
using Raspro.Cli.Input;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Files;

namespace Raspro.Cli.Import;

internal static class ImportCommand
{
    // Well under the API's limits on items and on the size of a request.
    private const int ReadingsPerRequest = 5000;

    // The reader places a file without dates on 1970-01-01.
    private const long DatedFromMs = 86_400_000;

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "A recording, as 'analyze' reads it." };
        var patient = new Option<string>("--patient") { Description = "Whose history it is.", HelpName = "ID", Required = true };
        var format = Results.FormatOption();
        var command = new Command("import", "Add a file's readings to a patient's history. Nobody is texted, and importing it again adds nothing.")
        {
            file,
            patient,
            format,
        };
        var (service, reading) = (new ServiceOptions(command), ReadingOptions.AddTo(command));
        command.SetAction(async (parsed, cancel) =>
        {
            var id = Ids.Require(parsed.GetValue(patient), patient.Name);
            using var client = service.Connect(parsed);
            var plan = PlanReader.Parse((await client.CallAsync(HttpMethod.Get, $"api/v1/patients/{id}", null, cancel))!["plan"]!.ToJsonString());
            using var recording = RecordingFile.Open(parsed.GetRequiredValue(file), reading.Read(parsed), plan);
            var (read, added, future) = (0L, 0L, 0L);
            var nowMs = TimeProvider.System.GetUtcNow().ToUnixTimeMilliseconds();
            foreach (var chunk in recording.Readings().Chunk(ReadingsPerRequest))
            {
                if (chunk.Min(each => each.TimeMs) < DatedFromMs)
                {
                    throw new BadInputException(
                        "The file has no dates, or has some before 2 January 1970. Correct them, or give the time of its first row with --start.");
                }

                var items = chunk.Where(each => each.TimeMs <= nowMs).Select(each => new { t = each.MeasuredAt.UtcDateTime, each.Sensor, each.Value }).ToList();
                added +=
                    items.Count == 0 ? 0 : (int)(await client.CallAsync(HttpMethod.Post, $"api/v1/patients/{id}/history", new { items }, cancel))!["added"]!;
                (read, future) = (read + chunk.Length, future + chunk.Length - items.Count);
                if (read % (20 * ReadingsPerRequest) == 0)
                {
                    Console.Error.WriteLine(FormattableString.Invariant($"{read:N0} readings sent"));
                }
            }

            if (parsed.GetValue(format) == "jsonl")
            {
                Results.WriteJsonLine(new { type = "import", file = parsed.GetValue(file), patient = id, read, added, known = read - added - future, future });
            }
            else
            {
                Results.WriteTable(
                    ["Patient", "Read", "Added", "Known already"],
                    [[id, .. new[] { read, added, read - added - future }.Select(count => count.ToString(CultureInfo.InvariantCulture))]]);
            }

            if (future > 0)
            {
                throw new BadInputException(
                    $"{future} readings are dated in the future and were left out. If the file is in local time, name its zone with --time-zone.");
            }
        });
        return command;
    }
}
