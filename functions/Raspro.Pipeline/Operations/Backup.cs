using System.IO.Compression;
using System.Text.Json;
using Azure.Data.Tables;
using Raspro.Clinical;
using Raspro.Pipeline.Scoring;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Operations;

public sealed record BackupSize(long Rows, long Models);

/// <summary>Copies every table and personal model to a zip file, and back. Table Storage has no backup of its own.</summary>
public sealed class Backup(
    Tables tables, StorageAccount account, StorageSetup setup, TimerStore timers, ChartCensus census, RasproOptions options)
{
    private const string Marker = "raspro-backup-1";
    private const string Models = ModelStore.Container + "/";
    private const int RowsAtOnce = 16;

    /// <summary>The service may go on running.</summary>
    public async Task<BackupSize> WriteAsync(Stream output, CancellationToken cancel)
    {
        await using var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        zip.CreateEntry(Marker);
        var (rows, models) = (0L, 0L);
        foreach (var table in ChartsFirst())
        {
            await using var lines = new StreamWriter(await zip.CreateEntry(EntryName(table)).OpenAsync(cancel));
            await foreach (var entity in table.QueryAsync<TableEntity>(cancellationToken: cancel))
            {
                await lines.WriteLineAsync(JsonSerializer.Serialize(Columns(entity)));
                rows++;
            }
        }

        var container = account.Container(ModelStore.Container);
        await foreach (var blob in container.GetBlobsAsync(cancellationToken: cancel))
        {
            await using var file = await zip.CreateEntry(Models + blob.Name).OpenAsync(cancel);
            await container.GetBlobClient(blob.Name).DownloadToAsync(file, cancel);
            models++;
        }

        return new BackupSize(rows, models);
    }

    /// <summary>Without <paramref name="overwrite"/>, refuses an account that has patients. It arms every timer.</summary>
    public async Task<BackupSize> RestoreAsync(Stream input, bool overwrite, CancellationToken cancel)
    {
        await using var zip = new ZipArchive(input, ZipArchiveMode.Read, leaveOpen: true);
        if (zip.GetEntry(Marker) is null)
        {
            throw new BadInputException("The file is not a backup that this version of Raspro can read. Give one that 'raspro backup' wrote.");
        }

        if (zip.Entries.FirstOrDefault(
            entry =>
                entry.FullName.EndsWith(".jsonl", StringComparison.Ordinal) && ChartsFirst().All(table => EntryName(table) != entry.FullName)) is { } unknown)
        {
            throw new BadInputException($"The backup holds {unknown.FullName}, which this version of Raspro does not know. Upgrade Raspro.");
        }

        await setup.CreateAsync(cancel);
        if (!overwrite && await tables.Charts.Client.QueryAsync<TableEntity>(maxPerPage: 1, cancellationToken: cancel).AnyAsync(cancel))
        {
            throw new BadInputException(
                "The storage account has patients already. Restore to an empty one, or pass --overwrite to replace their rows with the backup's.");
        }

        // These are copies of charts. One that is newer than its restored chart might never be replaced.
        var listed = tables.Triage.QueryAsync(null, cancel);
        await ForEachAsync(listed, row => tables.Triage.DeleteAsync(row.Partition, row.Key, cancel), cancel);

        var (rows, models) = (0L, 0L);
        foreach (var entry in zip.Entries.Where(entry => entry.FullName.StartsWith(Models, StringComparison.Ordinal)))
        {
            await using var file = await entry.OpenAsync(cancel);
            await account.Container(ModelStore.Container).GetBlobClient(entry.FullName[Models.Length..])
                .UploadAsync(await BinaryData.FromStreamAsync(file, cancel), overwrite: true, cancel);
            models++;
        }

        foreach (var table in ChartsFirst().Reverse())
        {
            await Parallel.ForEachAsync(
                Lines(zip.GetEntry(EntryName(table))),
                new ParallelOptions { MaxDegreeOfParallelism = RowsAtOnce, CancellationToken = cancel },
                async (line, _) =>
            {
                await table.UpsertEntityAsync(Entity(line), TableUpdateMode.Replace, cancel);
                Interlocked.Increment(ref rows);
            });
        }

        // A backup holds no queue. Wakes are made anew, since a chart may have moved on before the timers' rows were copied.
        await ForEachAsync(tables.Timers.QueryAsync(null, cancel), row => timers.SendAsync(row.Value, cancel), cancel);
        await census.RearmAllAsync(cancel);
        return new BackupSize(rows, models);
    }

    private static Task ForEachAsync<T>(IAsyncEnumerable<T> items, Func<T, Task> work, CancellationToken cancel) => Parallel.ForEachAsync(
        items,
        new ParallelOptions { MaxDegreeOfParallelism = RowsAtOnce, CancellationToken = cancel },
        async (item, _) => await work(item));

    private static IEnumerable<string> Lines(ZipArchiveEntry? entry)
    {
        using var reader = new StreamReader(entry?.Open() ?? Stream.Null);
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    private static Dictionary<string, object> Columns(TableEntity entity) =>
        entity.Where(column => column.Key is not ("odata.etag" or "Timestamp")).ToDictionary(
        column => column.Key,
        column =>
            column.Value is string or int or bool ? column.Value : throw new NotSupportedException($"A backup cannot keep the type of column {column.Key}."));

    private static TableEntity Entity(string line) => new(JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(line)!.ToDictionary(
        column => column.Key,
        column => column.Value.ValueKind switch
        {
            JsonValueKind.String => column.Value.GetString()!,
            JsonValueKind.Number => column.Value.GetInt32(),
            _ => (object)column.Value.GetBoolean(),
        }));

    // Data only ever moves out of a chart, and a chart only points at what is stored already. So charts are copied first, and restored last.
    private IEnumerable<TableClient> ChartsFirst() => tables.All().OrderBy(table => table.Name != tables.Charts.Client.Name);

    private string EntryName(TableClient table) => $"{table.Name[options.StoragePrefix.Length..]}.jsonl";
}
