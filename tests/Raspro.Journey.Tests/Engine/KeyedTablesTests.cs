using System.Diagnostics;
using Azure;
using Azure.Data.Tables;
using Raspro.LocalHost.Azurite;
using Raspro.Testing;
using static Azure.Data.Tables.TableTransactionActionType;

namespace Raspro.Journey.Tests.Engine;

/// <summary>The launcher replaces the way Azurite holds rows. Tables must still behave as tables.</summary>
public sealed class KeyedTablesTests
{
    private static readonly string[] Keys = ["1", "10", "2", "A", "a", "a-1", "b"];

    private readonly Dictionary<(string Partition, string Row), int> expected = [];

    [Fact]
    public async Task Random_changes_give_the_same_rows_as_a_dictionary_even_after_a_kill()
    {
        using var folder = new ScratchFolder();
        await using (var azurite = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default))
        {
            var table = new TableClient(azurite.ConnectionString, "Rows");
            await table.CreateAsync();
            await table.AddEntityAsync(new TableEntity("dropped", "with its table"));
            await table.DeleteAsync();
            await table.CreateAsync();
            await ChangeAtRandomAsync(table);
            var inOtherCase = new TableClient(azurite.ConnectionString, "ROWS");
            Assert.Equal(409, (await Assert.ThrowsAsync<RequestFailedException>(() => inOtherCase.CreateAsync())).Status);
            await AssertQueriesAsync(table);
            using var node = Process.GetProcessById(azurite.ProcessId);
            node.Kill();
            await azurite.Exited;
        }

        await File.AppendAllTextAsync(folder.File("storage/rows.jsonl"), """[["put","raspro$Rows",{"PartitionKey":"torn""");
        await using var restarted = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default);
        var reopened = new TableClient(restarted.ConnectionString, "Rows");
        await reopened.CreateIfNotExistsAsync();
        await AssertQueriesAsync(reopened);
    }

    [Fact]
    public async Task Changes_made_while_the_journal_is_compacted_are_kept()
    {
        using var folder = new ScratchFolder();
        var result =
            await Commands.RunAsync("node", Path.Combine(Repository.Root, "tests/Raspro.Journey.Tests/Engine/journal-compaction.cjs"), folder.File("journal"));
        Assert.True(result.ExitCode == 0, result.Error);
    }

    private static TableEntity Row(string partition, string row, int value) => new(partition, row) { ["Value"] = value };

    private async Task ChangeAtRandomAsync(TableClient table)
    {
        var random = new Random(1);
        for (var step = 0; step < 120; step++)
        {
            random.Shuffle(Keys);
            var (partition, row) = (Keys[random.Next(Keys.Length)], Keys[0]);
            switch (step % 5)
            {
                case 0:
                    await table.DeleteEntityAsync(partition, row);
                    expected.Remove((partition, row));
                    break;
                case 1:
                    await table.SubmitTransactionAsync([new(UpsertReplace, Row(partition, row, step)), new(UpsertMerge, Row(partition, Keys[1], step))]);
                    expected[(partition, row)] = expected[(partition, Keys[1])] = step;
                    break;
                case 2:
                    // The last action fails, which must undo the others.
                    await Assert.ThrowsAsync<TableTransactionFailedException>(() => table.SubmitTransactionAsync(
                    [
                        new(UpsertReplace, Row(partition, row, -1)), new(UpsertMerge, Row(partition, Keys[1], -1)),
                        new(expected.ContainsKey((partition, Keys[2])) ? Delete : Add, Row(partition, Keys[2], -1), ETag.All),
                        new(UpdateReplace, Row(partition, "absent", -1), ETag.All),
                    ]));
                    break;
                default:
                    var version = (await table.UpsertEntityAsync(Row(partition, row, -1))).Headers.ETag!.Value;
                    await table.UpdateEntityAsync(Row(partition, row, step), version, TableUpdateMode.Replace);
                    Assert.Equal(
                        412, (await Assert.ThrowsAsync<RequestFailedException>(() => table.UpdateEntityAsync(Row(partition, row, -1), version))).Status);
                    expected[(partition, row)] = step;
                    break;
            }
        }
    }

    private async Task AssertQueriesAsync(TableClient table)
    {
        static int Order(string left, string right) => string.CompareOrdinal(left, right);

        (string? Filter, Func<string, string, int, bool> Holds)[] queries =
        [
            (null, (_, _, _) => true),
            ("PartitionKey eq 'a'", (p, _, _) => p == "a"),
            ("(PartitionKey eq 'A') and (RowKey gt '1' and RowKey le 'a')", (p, r, _) => p == "A" && Order(r, "1") > 0 && Order(r, "a") <= 0),
            (
                "PartitionKey ge '10' and PartitionKey lt 'a-1' and RowKey ge '2' and Value gt 40",
                (p, r, v) => Order(p, "10") >= 0 && Order(p, "a-1") < 0 && Order(r, "2") >= 0 && v > 40),
            ("PartitionKey eq '1' or RowKey eq 'b'", (p, r, _) => p == "1" || r == "b"),
            ("not (PartitionKey eq '1') and RowKey ne 'b' and 'a' gt RowKey", (p, r, _) => p != "1" && Order("a", r) > 0),
        ];
        foreach (var (filter, holds) in queries)
        {
            var wanted = expected.Select(pair => (pair.Key.Partition, pair.Key.Row, pair.Value)).Where(row => holds(row.Partition, row.Row, row.Value))
                .OrderBy(row => row.Partition, StringComparer.Ordinal).ThenBy(row => row.Row, StringComparer.Ordinal).ToList();
            Assert.NotEmpty(wanted);
            Assert.Equal(
                wanted,
                await table.QueryAsync<TableEntity>(filter, maxPerPage: 4).Select(row => (row.PartitionKey, row.RowKey, (int)row["Value"])).ToListAsync());
        }
    }
}
