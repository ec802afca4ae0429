using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Azure;
using Azure.Data.Tables;

namespace Raspro.Pipeline.Storage;

public sealed record Row<T>(string Partition, string Key, T Value, ETag ETag);

/// <summary>A table of JSON documents.</summary>
/// <param name="client">The table.</param>
/// <param name="addColumns">Copies out the few values that queries filter on.</param>
/// <param name="fromFormat1">Reads a row of format 1, where its shape has changed since.</param>
public sealed class Table<T>(TableClient client, Action<T, TableEntity>? addColumns = null, Func<string, T>? fromFormat1 = null)
    where T : class
{
    // Table Storage: 32K characters in a property, 100 rows and 4 MB in a transaction.
    private const int ChunkLength = 32_000;
    private const int BatchRows = 100;
    private const int BatchLength = 1_000_000;
    private const int MaxAttempts = 50;

    public TableClient Client => client;

    public async Task<Row<T>?> FindRowAsync(string partition, string key, CancellationToken cancel)
    {
        var response = await client.GetEntityIfExistsAsync<TableEntity>(partition, key, cancellationToken: cancel);
        return response.HasValue ? ToRow(response.Value!) : null;
    }

    public async Task<T?> FindAsync(string partition, string key, CancellationToken cancel) => (await FindRowAsync(partition, key, cancel))?.Value;

    /// <summary>Unconditional: only for rows that every writer would write alike.</summary>
    public Task PutAsync(string partition, string key, T value, CancellationToken cancel) =>
        client.UpsertEntityAsync(ToEntity(partition, key, value), TableUpdateMode.Replace, cancel);

    /// <summary>Adds the row when <paramref name="etag"/> is null, else replaces that version. Null when someone else was first.</summary>
    public async Task<ETag?> TryWriteAsync(string partition, string key, T value, ETag? etag, CancellationToken cancel)
    {
        try
        {
            var entity = ToEntity(partition, key, value);
            var response = etag is { } known
                ? await client.UpdateEntityAsync(entity, known, TableUpdateMode.Replace, cancel)
                : await client.AddEntityAsync(entity, cancel);
            return response.Headers.ETag ?? throw new RequestFailedException("Table Storage returned no ETag.");
        }
        catch (RequestFailedException error) when (IsConflict(error))
        {
            return null;
        }
    }

    /// <summary>
    /// Reads, changes and writes a row until no one else comes between. A change that returns null writes nothing.
    /// It may run again on its own result, when a write succeeded and its answer was lost.
    /// </summary>
    public async Task<T?> UpdateAsync(string partition, string key, Func<T?, T?> change, CancellationToken cancel)
    {
        for (var attempt = 0; ; attempt++)
        {
            var row = await FindRowAsync(partition, key, cancel);
            if (change(row?.Value) is not { } changed)
            {
                return row?.Value;
            }

            if (await TryWriteAsync(partition, key, changed, row?.ETag, cancel) is not null)
            {
                return changed;
            }

            await BackOffAsync(attempt, cancel);
        }
    }

    /// <summary>Adds rows to one partition. Where one exists, <paramref name="merge"/> takes it and the new one, and returns null to leave it.</summary>
    public async Task MergeAsync(string partition, IEnumerable<(string Key, T Value)> rows, Func<T, T, T?> merge, CancellationToken cancel)
    {
        foreach (var chunk in rows.OrderBy(row => row.Key, StringComparer.Ordinal).Chunk(BatchRows))
        {
            Dictionary<string, Row<T>> existing = [];
            for (var attempt = 0; !await TrySubmitAsync(Actions(), cancel); attempt++)
            {
                await BackOffAsync(attempt, cancel);
                existing = await RangeAsync(partition, chunk[0].Key, chunk[^1].Key + " ", cancel).ToDictionaryAsync(row => row.Key, null, cancel);
            }

            IEnumerable<TableTransactionAction> Actions()
            {
                foreach (var (key, value) in chunk)
                {
                    if (!existing.TryGetValue(key, out var row))
                    {
                        yield return new TableTransactionAction(TableTransactionActionType.Add, ToEntity(partition, key, value));
                    }
                    else if (merge(row.Value, value) is { } merged)
                    {
                        yield return new TableTransactionAction(TableTransactionActionType.UpdateReplace, ToEntity(partition, key, merged), row.ETag);
                    }
                }
            }
        }
    }

    /// <summary>Rows with keys from <paramref name="from"/>, included, to <paramref name="to"/>, excluded.</summary>
    public IAsyncEnumerable<Row<T>> RangeAsync(string partition, string from, string to, CancellationToken cancel, int? pageSize = null) =>
        QueryAsync(TableClient.CreateQueryFilter($"PartitionKey eq {partition} and RowKey ge {from} and RowKey lt {to}"), cancel, pageSize);

    public IAsyncEnumerable<Row<T>> PartitionAsync(string partition, CancellationToken cancel) =>
        QueryAsync(TableClient.CreateQueryFilter($"PartitionKey eq {partition}"), cancel);

    public async IAsyncEnumerable<Row<T>> QueryAsync(string? filter, [EnumeratorCancellation] CancellationToken cancel, int? pageSize = null)
    {
        await foreach (var entity in client.QueryAsync<TableEntity>(filter, pageSize, cancellationToken: cancel))
        {
            yield return ToRow(entity);
        }
    }

    /// <summary>Deleting a row that is not there succeeds.</summary>
    public Task DeleteAsync(string partition, string key, CancellationToken cancel) => client.DeleteEntityAsync(partition, key, cancellationToken: cancel);

    /// <summary>Deletes a row unless it has changed since it was read.</summary>
    public async Task<bool> TryDeleteAsync(Row<T> row, CancellationToken cancel)
    {
        try
        {
            return (await client.DeleteEntityAsync(row.Partition, row.Key, row.ETag, cancel)).Status != 404;
        }
        catch (RequestFailedException error) when (IsConflict(error))
        {
            return false;
        }
    }

    internal static async Task BackOffAsync(int attempt, CancellationToken cancel)
    {
        if (attempt >= MaxAttempts)
        {
            throw new RequestFailedException(412, "A row kept changing under its writer.");
        }

        // Real time, not the service's clock: this only spreads out writers that collided.
        await Task.Delay(Random.Shared.Next(Math.Min(attempt * 10, 250) + 1), cancel);
    }

    internal Row<T> ToRow(TableEntity entity)
    {
        var format = entity.GetInt32("Format");
        StoredJson.RequireKnown(format);
        var json = new StringBuilder();
        for (var i = 0; entity.GetString(ChunkName(i)) is { } chunk; i++)
        {
            json.Append(chunk);
        }

        var value = format == 1 && fromFormat1 is not null ? fromFormat1(json.ToString()) : StoredJson.Read<T>(json.ToString());
        return new Row<T>(entity.PartitionKey, entity.RowKey, value, entity.ETag);
    }

    private static bool IsConflict(RequestFailedException error) =>
        error.Status == 412 || (error.Status == 409 && error.ErrorCode != "TableBeingDeleted") || (error.Status == 404 && error.ErrorCode != "TableNotFound");

    private static string ChunkName(int index) => index == 0 ? "Data" : string.Create(CultureInfo.InvariantCulture, $"Data{index}");

    private async Task<bool> TrySubmitAsync(IEnumerable<TableTransactionAction> actions, CancellationToken cancel)
    {
        try
        {
            List<TableTransactionAction> batch = [];
            var length = 0;
            foreach (var action in actions)
            {
                batch.Add(action);
                length += ((TableEntity)action.Entity).Sum(property => (property.Value as string)?.Length ?? 0);
                if (length >= BatchLength)
                {
                    await client.SubmitTransactionAsync(batch, cancel);
                    (batch, length) = ([], 0);
                }
            }

            if (batch is [{ ActionType: TableTransactionActionType.Add } only])
            {
                await client.AddEntityAsync((TableEntity)only.Entity, cancel);
            }
            else if (batch.Count > 0)
            {
                await client.SubmitTransactionAsync(batch, cancel);
            }

            return true;
        }
        catch (RequestFailedException error) when (IsConflict(error))
        {
            return false;
        }
    }

    private TableEntity ToEntity(string partition, string key, T value)
    {
        var entity = new TableEntity(partition, key) { ["Format"] = StoredJson.Format };
        var json = StoredJson.Write(value);
        for (int i = 0, at = 0; at < json.Length; i++)
        {
            var length = Math.Min(ChunkLength, json.Length - at);
            length -= char.IsHighSurrogate(json[at + length - 1]) ? 1 : 0;
            entity[ChunkName(i)] = json.Substring(at, length);
            at += length;
        }

        addColumns?.Invoke(value, entity);
        return entity;
    }
}
