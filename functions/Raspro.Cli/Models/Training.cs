using System.CommandLine;
using System.Globalization;
using Raspro.Clinical;

namespace Raspro.Cli.Models;

/// <summary>Trains from the data sets in a folder, and returns the files to ship by name.</summary>
internal delegate IReadOnlyDictionary<string, byte[]> Trainer(string dataFolder, int seed, Action<string> progress);

/// <summary>What the subcommands of <c>raspro train</c> and <c>raspro evaluate</c> share.</summary>
internal static class Training
{
    private const string DefaultData = "../shared/data", DefaultOut = "functions/Raspro.Learning/Shipped";

    public static Option<string> Data { get; } =
        new("--data") { Description = "The folder of public data sets.", HelpName = "DIR", DefaultValueFactory = _ => DefaultData };

    public static Option<string> Out { get; } = new("--out")
    {
        Description = "Where to write the model. The next build embeds the default folder.",
        HelpName = "DIR",
        DefaultValueFactory = _ => DefaultOut,
    };

    public static Option<int> Seed { get; } =
        new("--seed") { Description = "The same seed and data give the same model.", HelpName = "N", DefaultValueFactory = _ => 1 };

    /// <summary>The optional folder that a subcommand of <c>evaluate</c> takes.</summary>
    public static Argument<string> DataArgument() => new("DIR") { Description = "The folder of public data sets.", DefaultValueFactory = _ => DefaultData };

    /// <summary>A whole subcommand of <c>train</c>, with <c>--data</c>, <c>--out</c> and <c>--seed</c>.</summary>
    public static Command Command(string name, string description, Trainer trainer)
    {
        var command = new Command(name, description) { Data, Out, Seed };
        command.SetAction(parsed =>
        {
            var folder = OutFolder(parsed);
            foreach (var (file, bytes) in trainer(parsed.GetRequiredValue(Data), parsed.GetValue(Seed), Console.Error.WriteLine))
            {
                var path = Path.Combine(folder, file);
                File.WriteAllBytes(path, bytes);
                Console.Out.WriteLine(path);
            }
        });
        return command;
    }

    /// <summary>Makes the folder before training starts, so that a bad path costs no time.</summary>
    public static string OutFolder(ParseResult parsed)
    {
        var folder = parsed.GetRequiredValue(Out);
        if (folder == DefaultOut && !Directory.Exists(Path.GetDirectoryName(DefaultOut)))
        {
            throw new BadInputException("This is not the top of a Raspro checkout. Run the command there, or name a folder with --out.");
        }

        try
        {
            Directory.CreateDirectory(folder);
            return folder;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"Cannot make the folder '{folder}'. Name another with --out.");
        }
    }

    /// <summary>Runs every other subcommand of <paramref name="train"/>, passing on those of its options that each one takes.</summary>
    public static Command AllCommand(Command train)
    {
        var all = new Command("all", "Rebuild every shipped model.") { Data, Out, Seed };
        all.SetAction(async (parsed, cancellation) =>
        {
            (string Name, string Value)[] shared =
            [
                (Data.Name, parsed.GetRequiredValue(Data)),
                (Out.Name, OutFolder(parsed)),
                (Seed.Name, parsed.GetValue(Seed).ToString(CultureInfo.InvariantCulture)),
            ];
            foreach (var command in train.Subcommands.Where(command => command != all))
            {
                Console.Error.WriteLine($"== {command.Name}");
                var options = shared.Where(option => command.Options.Any(own => own.Name == option.Name)).Select(option => $"{option.Name}={option.Value}");
                var run = parsed.RootCommandResult.Command.Parse([train.Name, command.Name, .. options]);

                // Training holds its thread, so it runs aside, where Ctrl+C can abandon it.
                var configuration = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
                var code = await Task.Run(() => run.InvokeAsync(configuration, cancellation), cancellation).WaitAsync(cancellation);
                if (code != 0)
                {
                    return code;
                }
            }

            return 0;
        });
        return all;
    }
}
