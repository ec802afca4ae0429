using System.CommandLine;
using System.Globalization;
using Raspro.Cli.Input;
using Raspro.Cli.Output;
using Raspro.Clinical;

namespace Raspro.Cli.Analysis;

internal static class AnalysisCommands
{
    private const int OldestYears = 120;

    public static void AddTo(CommandTree tree)
    {
        var files = ReadingOptions.FilesArgument();
        var planOption = PlanFile.Option();
        var formatOption = Results.FormatOption("csv", "html");
        var baselineOption = new Option<string>("--baseline")
        {
            HelpName = "SPAN",
            Description = "Train a personal model on each file's first hours, such as 24h or 14d. Its alerts need 3d or more.",
        };
        var ageOption = new Option<string>("--age")
        {
            HelpName = "YEARS",
            Description = "The patient's age, which limits how high a pulse their steps can explain.",
        };
        var command = new Command("analyze", "Windows and alerts for recordings, by the same rules as the live system.")
        {
            files,
            planOption,
            baselineOption,
            ageOption,
            formatOption,
        };
        var reading = ReadingOptions.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var plan = PlanFile.Load(parsed.GetRequiredValue(planOption));
            var settings = reading.Read(parsed);
            IAnalysisFormat format = parsed.GetValue(formatOption) switch
            {
                "jsonl" => new JsonLinesFormat(plan),
                "csv" => new CsvFormat(plan),
                "html" => new HtmlFormat(plan, parsed.GetRequiredValue(planOption), settings.TimeZone ?? TimeZoneInfo.Utc),
                _ => new TableFormat(plan, settings.TimeZone ?? TimeZoneInfo.Utc),
            };
            await using var output = Console.OpenStandardOutput();
            using var analysis = new FileAnalysis(plan, settings, format, ReadBaseline(parsed.GetValue(baselineOption)), output)
            {
                AgeYears = ReadAge(parsed.GetValue(ageOption)),
            };
            return await AnalyzeAsync(analysis, parsed.GetRequiredValue(files), cancellation);
        });
        tree.Root.Add(command);
    }

    private static int? ReadAge(string? text)
    {
        if (text is null)
        {
            return null;
        }

        return int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var years) && years <= OldestYears
            ? years
            : throw new BadInputException($"--age takes whole years from 0 to {OldestYears}, not '{text}'.");
    }

    private static TimeSpan? ReadBaseline(string? text)
    {
        var minutes = text?.ToLowerInvariant() switch { [.., 'm'] => 1, [.., 'h'] => 60, [.., 'd'] => 1440, _ => 0 };
        return text is null ? null
            : minutes > 0 && double.TryParse(text[..^1], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count)
                && count is > 0 and < 100_000
                ? TimeSpan.FromMinutes(count * minutes)
            : throw new BadInputException($"--baseline takes a length such as 90m, 24h or 14d, not '{text}'.");
    }

    /// <summary>One bad file does not cost the others their results.</summary>
    private static async Task<int> AnalyzeAsync(FileAnalysis analysis, string[] paths, CancellationToken cancellation)
    {
        HashSet<string> refusals = [];
        foreach (var path in paths)
        {
            try
            {
                await analysis.RunAsync(path, cancellation);
            }
            catch (BadInputException error)
            {
                if (refusals.Add(error.Message))
                {
                    Results.WriteRefusal(error.Message);
                }
            }
        }

        analysis.Finish();
        return refusals.Count == 0 ? 0 : 2;
    }
}
