using System.CommandLine;
using Raspro.Cli.Files;
using Raspro.Cli.Output;
using Raspro.Clinical;

namespace Raspro.Cli.Analysis;

internal static class AnalysisCommands
{
    public static void AddTo(CommandTree tree)
    {
        var files = ReadingOptions.FilesArgument();
        var planOption = PlanFile.Option();
        var formatOption = Results.FormatOption("csv");
        var command = new Command("analyze", "Windows and alerts for recordings, by the same rules as the live system.") { files, planOption, formatOption };
        var reading = ReadingOptions.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var plan = PlanFile.Load(parsed.GetRequiredValue(planOption));
            var settings = reading.Read(parsed);
            IAnalysisFormat format = parsed.GetValue(formatOption) switch
            {
                "jsonl" => new JsonLinesFormat(plan),
                "csv" => new CsvFormat(plan),
                _ => new TableFormat(plan, settings.TimeZone ?? TimeZoneInfo.Utc),
            };
            await using var output = Console.OpenStandardOutput();
            return await AnalyzeAsync(new FileAnalysis(plan, settings, format, () => null, output), parsed.GetRequiredValue(files), cancellation);
        });
        tree.Root.Add(command);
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
                    Console.Error.WriteLine($"raspro: {error.Message.ReplaceLineEndings(" ")}");
                }
            }
        }

        analysis.Finish();
        return refusals.Count == 0 ? 0 : 2;
    }
}
