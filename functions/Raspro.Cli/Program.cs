using System.CommandLine;
using Raspro.Clinical;

namespace Raspro.Cli;

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        var parsed = CommandTree.Build().Parse(args);
        if (parsed.Errors.Count > 0)
        {
            var command = parsed.CommandResult.Command;
            var path = new List<string>();
            for (var at = command; at is not null and not RootCommand; at = at.Parents.OfType<Command>().FirstOrDefault())
            {
                path.Insert(0, at.Name + " ");
            }

            return Fail(2, $"{parsed.Errors[0].Message} See 'raspro {string.Concat(path)}--help'.");
        }

        try
        {
            // The local host needs time to let Azurite save before the process ends.
            return await parsed.InvokeAsync(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = parsed.CommandResult.Command.Name is "up" or "demo" ? TimeSpan.FromSeconds(60) : TimeSpan.FromSeconds(1),
            });
        }
        catch (BadInputException error)
        {
            return Fail(2, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Fail(1, "Stopped before the work was done.");
        }
        catch (Exception error)
        {
            return Fail(1, Environment.GetEnvironmentVariable("RASPRO_DEBUG") is null ? error.Message : error.ToString());
        }
    }

    private static int Fail(int code, string message)
    {
        Console.Error.WriteLine($"raspro: {(code == 2 ? message.ReplaceLineEndings(" ") : message)}");
        return code;
    }
}
