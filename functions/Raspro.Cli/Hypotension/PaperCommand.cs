using System.CommandLine;
using Raspro.Cli.Models;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.Research.Hypotension;
using static System.FormattableString;

namespace Raspro.Cli.Hypotension;

/// <summary><c>raspro evaluate raspro</c>.</summary>
internal static class PaperCommand
{
    private static readonly string[] Header = ["Experiment", "From", "To", "Series", "Choice", "Breadth", "Window", "People", "F1"];

    public static Command Create()
    {
        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var output = new Option<string>("--out")
        {
            Description = "Where to write results.csv and the SVG charts.",
            HelpName = "DIR",
            DefaultValueFactory = _ => "artifacts/paper",
        };
        var repeats =
            new Option<int>("--repeats") { Description = "How many times to deal the people into folds.", HelpName = "N", DefaultValueFactory = _ => 10 };
        var command =
            new Command("raspro", "Redo the RASPRO paper's experiments on raw, quantized and motif series.") { data, output, repeats, Training.Seed, format };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(repeats) is < 1 or > 100)
            {
                throw new BadInputException("--repeats takes a number from 1 to 100.");
            }

            // An unusable folder is found before the experiments, not after.
            var folder = parsed.GetRequiredValue(output);
            Save(folder, []);
            var results =
                PaperExperiments.Run(parsed.GetRequiredValue(data), parsed.GetValue(repeats), parsed.GetValue(Training.Seed), Console.Error.WriteLine);
            if (parsed.GetValue(format) == "table")
            {
                Results.WriteTable(Header, results.Select(Cells));
            }
            else
            {
                results.ForEach(row => Results.WriteJsonLine(
                    new
                    {
                        Type = "raspro",
                        row.Experiment,
                        row.FromMinute,
                        row.ToMinute,
                        row.Series,
                        row.Choice,
                        row.Breadth,
                        row.Window,
                        row.People,
                        row.F1,
                    }));
            }

            var files = PaperCharts.Draw(results);
            files["results.csv"] = string.Concat(results.Select(Cells).Prepend(Header).Select(cells => string.Join(',', cells) + "\n"));
            Save(folder, files);
        });
        return command;
    }

    private static string[] Cells(PaperResult row) =>
        Invariant($"{row.Experiment},{row.FromMinute},{row.ToMinute},{row.Series},{row.Choice},{row.Breadth},{row.Window},{row.People},{row.F1:0.000}")
            .Split(',');

    private static void Save(string folder, Dictionary<string, string> files)
    {
        try
        {
            Directory.CreateDirectory(folder);
            foreach (var (name, text) in files)
            {
                File.WriteAllText(Path.Combine(folder, name), text);
                Console.Error.WriteLine($"Wrote {Path.Combine(folder, name)}");
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"Cannot write to the folder '{folder}'. Name another with --out.");
        }
    }
}
