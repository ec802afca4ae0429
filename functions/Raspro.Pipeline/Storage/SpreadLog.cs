using System.Runtime.CompilerServices;
using Azure.Data.Tables;

namespace Raspro.Pipeline.Storage;

/// <summary>
/// A table that is read as one list, newest first, and written to several partitions, since one takes only 2,000 rows a second.
/// Its row keys begin with <see cref="RowKeys.NewestFirst"/>.
/// </summary>
/// <param name="table">The table.</param>
/// <param name="name">The one partition that format 1 wrote, which is still read. The others add a number to it.</param>
internal sealed class SpreadLog<T>(Table<T> table, string name)
    where T : class
{
    // Part of the stored format: a row is looked for where this number put it.
    private const int PartitionCount = 16;

    public IEnumerable<string> Partitions => Enumerable.Range(0, PartitionCount).Select(Numbered).Append(name);

    /// <param name="spreadBy">Rows that share it share a partition.</param>
    /// <param name="key">The row's.</param>
    /// <param name="value">What it holds.</param>
    /// <param name="cancel">Stops the write.</param>
    public Task PutAsync(string spreadBy, string key, T value, CancellationToken cancel) =>
        table.PutAsync(PartitionOf(spreadBy), key, value, cancel);

    /// <summary>For a row that was spread by its own key.</summary>
    public async Task<Row<T>?> FindRowAsync(string key, CancellationToken cancel) =>
        await table.FindRowAsync(PartitionOf(key), key, cancel) ?? await table.FindRowAsync(name, key, cancel);

    /// <summary>In key order, from the given key on.</summary>
    /// <param name="fromKey">Null starts with the newest.</param>
    /// <param name="spreadBy">Where given, only the partitions that can hold its rows are read.</param>
    /// <param name="filter">Further conditions, each starting with " and ".</param>
    /// <param name="cancel">Stops the read.</param>
    public async IAsyncEnumerable<Row<T>> ListAsync(
        string? fromKey, string? spreadBy, string filter, [EnumeratorCancellation] CancellationToken cancel)
    {
        var partitions = spreadBy is null ? Partitions : [PartitionOf(spreadBy), name];
        var readers = partitions.Select(partition => Read(partition, fromKey ?? "", filter, cancel)).ToList();
        try
        {
            var hasRow = await Task.WhenAll(readers.Select(reader => reader.MoveNextAsync().AsTask()));
            var heads = new PriorityQueue<IAsyncEnumerator<Row<T>>, string>(
                readers.Where((_, index) => hasRow[index]).Select(reader => (reader, reader.Current.Key)), StringComparer.Ordinal);
            for (string? lastKey = null; heads.TryDequeue(out var reader, out var key); lastKey = key)
            {
                // A row of format 1 that was written again is in two partitions.
                if (key != lastKey)
                {
                    yield return reader.Current;
                }

                if (await reader.MoveNextAsync())
                {
                    heads.Enqueue(reader, reader.Current.Key);
                }
            }
        }
        finally
        {
            await Task.WhenAll(readers.Select(reader => reader.DisposeAsync().AsTask()));
        }
    }

    /// <summary>A filter for each partition, that reads only the rows whose own time is before a limit.</summary>
    public IEnumerable<string> OlderThan(DateTimeOffset limit) => Partitions.Select(partition =>
        TableClient.CreateQueryFilter($"PartitionKey eq {partition} and RowKey ge {RowKeys.NewestFirst(limit)}"));

    private IAsyncEnumerator<Row<T>> Read(string partition, string fromKey, string filter, CancellationToken cancel)
    {
        var range = TableClient.CreateQueryFilter($"PartitionKey eq {partition} and RowKey ge {fromKey}");
        return table.QueryAsync(range + filter, cancel, pageSize: 100).GetAsyncEnumerator(cancel);
    }

    private string PartitionOf(string spreadBy) => Numbered(StoredJson.Spread(spreadBy, PartitionCount));

    private string Numbered(int number) => FormattableString.Invariant($"{name}-{number:x}");
}
