using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using Raspro.Clinical;

namespace Raspro.LocalHost.Azurite;

/// <summary>
/// Records which Azurite has a folder open. After a crash it outlives its parent for as long as saving takes,
/// and its successor must not load the files before then. The launcher deletes the record as it exits.
/// </summary>
internal static class AzuriteOwner
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public static void Record(string file, Process process) =>
        PrivateFiles.Write(file, string.Create(CultureInfo.InvariantCulture, $"{process.Id} {StartSeconds(process)}"));

    public static async Task WaitUntilGoneAsync(string file, TextWriter progress, CancellationToken cancellation)
    {
        if (LiveOwner(file) is null)
        {
            return;
        }

        await progress.WriteLineAsync("Waiting for the previous Azurite to save its data.");
        var waited = Stopwatch.StartNew();
        while (LiveOwner(file) is { } id)
        {
            if (waited.Elapsed > Patience)
            {
                throw new BadInputException(
                    $"Azurite (process {id}) still has {Path.GetDirectoryName(file)} open. End that process, or choose another folder with --data.");
            }

            await Task.Delay(50, cancellation);
        }
    }

    private static int? LiveOwner(string file)
    {
        try
        {
            if (File.ReadAllText(file).Split(' ') is not [var id, var started])
            {
                return null;
            }

            // Process ids are reused, hence the start time. A dead process that nobody has reaped holds no memory.
            using var process = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
            return Math.Abs(StartSeconds(process) - long.Parse(started, CultureInfo.InvariantCulture)) <= 2 && process.WorkingSet64 > 0 ? process.Id : null;
        }
        catch (Exception e) when (e is FileNotFoundException or FormatException or ArgumentException or InvalidOperationException or Win32Exception)
        {
            return null;
        }
    }

    private static long StartSeconds(Process process) => new DateTimeOffset(process.StartTime).ToUnixTimeSeconds();
}
