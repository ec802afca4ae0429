using System.Text.Json;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>What <c>storage-counter.cjs</c> has counted inside a host's Azurite.</summary>
/// <param name="Polls">Requests for a queue's next messages.</param>
/// <param name="WakeOperations">Requests that name one patient, handle a queue message or change a timer's row.</param>
/// <param name="OtherOperations">Every other request.</param>
/// <param name="WakeRows">Rows read for one patient.</param>
/// <param name="OtherRows">Every other row read, including those that a filter then left out.</param>
/// <param name="Patients">Times that a patient was attended to.</param>
internal sealed record StorageCounts(long Polls, long WakeOperations, long OtherOperations, long WakeRows, long OtherRows, long Patients)
{
    // The counter writes its file ten times a second, unless Azurite is busy.
    private static readonly TimeSpan Settle = TimeSpan.FromMilliseconds(250);

    /// <summary>The environment in which a host's Azurite keeps its counts in a file.</summary>
    public static (string Name, string Value)[] Environment(string file)
    {
        var script = Path.Combine(Repository.Root, "tests", "Raspro.Benchmarks", "storage-counter.cjs");
        return [("NODE_OPTIONS", $"--require \"{script.Replace('\\', '/')}\""), ("RASPRO_COUNTS", file)];
    }

    /// <summary>The counts from just before some work until just after it.</summary>
    public static async Task<StorageCounts> DuringAsync(string file, Func<Task> work)
    {
        await Task.Delay(Settle);
        var before = await ReadAsync(file);
        await work();
        await Task.Delay(Settle);
        var after = await ReadAsync(file);
        return new StorageCounts(
            after.Polls - before.Polls,
            after.WakeOperations - before.WakeOperations,
            after.OtherOperations - before.OtherOperations,
            after.WakeRows - before.WakeRows,
            after.OtherRows - before.OtherRows,
            after.Patients - before.Patients);
    }

    private static async Task<StorageCounts> ReadAsync(string file) =>
        JsonSerializer.Deserialize<StorageCounts>(await File.ReadAllTextAsync(file), JsonSerializerOptions.Web)!;
}
