using System.CommandLine;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.LocalHost.Azurite;
using Raspro.Pipeline.Operations;
using static System.FormattableString;

namespace Raspro.Cli.Operations;

internal static class BackupCommands
{
    public static Command Save() => Create(
        new Command("backup", "Copy a deployment's tables and personal models to a new zip file. It holds patients' data, unencrypted."),
        async (backup, path, _, cancel) =>
    {
        // Under another name until it is whole, since a zip that was cut short at a table's end would still open.
        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        var file = Path.Exists(path)
            ? throw new BadInputException($"{path} exists. Name a new file.")
            : Open(partial, PrivateFiles.NewFile(), $"{path} cannot be written. Name a file in a folder that exists.");
        try
        {
            BackupSize size;
            await using (file)
            {
                size = await backup.WriteAsync(file, cancel);
            }

            File.Move(partial, path);
            return size;
        }
        finally
        {
            File.Delete(partial);
        }
    });

    public static Command Restore()
    {
        var overwrite = new Option<bool>("--overwrite") { Description = "Go ahead although the account has patients. Stop the app first." };
        return Create(new Command("restore", "Copy a backup into a deployment's storage account.") { overwrite }, async (backup, path, parsed, cancel) =>
        {
            await using var file = Open(path, new FileStreamOptions(), $"{path} cannot be read. Give a file that 'raspro backup' wrote.");
            try
            {
                return await backup.RestoreAsync(file, parsed.GetValue(overwrite), cancel);
            }
            catch (Exception error) when (error is InvalidDataException or JsonException)
            {
                throw new BadInputException($"{path} is damaged, or is no backup. Give a file that 'raspro backup' wrote.");
            }
        });
    }

    private static FileStream Open(string path, FileStreamOptions options, string refusal)
    {
        try
        {
            return new FileStream(path, options);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(refusal);
        }
    }

    private static Command Create(Command command, Func<Backup, string, ParseResult, CancellationToken, Task<BackupSize>> copy)
    {
        var (file, format, settings) = (new Argument<string>("FILE"), Results.FormatOption(), new HostSettings(command));
        command.Add(file);
        command.Add(format);
        command.SetAction(async (parsed, cancel) =>
        {
            await using var services = settings.Open(parsed);
            var size = await copy(services.GetRequiredService<Backup>(), parsed.GetRequiredValue(file), parsed, cancel);
            if (parsed.GetValue(format) == "jsonl")
            {
                Results.WriteJsonLine(new { type = command.Name, file = parsed.GetValue(file), size.Rows, size.Models });
            }
            else
            {
                Results.WriteTable(["Rows", "Models"], [[Invariant($"{size.Rows}"), Invariant($"{size.Models}")]]);
            }
        });
        return command;
    }
}
