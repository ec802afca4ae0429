using System.Diagnostics;
using Azure.Data.Tables;
using Azure.Storage.Queues;
using Raspro.LocalHost.Azurite;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>Azurite's CPU time for each kind of request, on disk, with a state row and some history for each of 5,000 patients.</summary>
internal sealed class LocalStorageBenchmark : IBenchmark
{
    private const int Patients = 5000;
    private const int HistoryEach = 20;
    private const int Requests = 1500;

    public string Name => "local-storage";

    public async Task RunAsync(string[] options)
    {
        using var folder = new ScratchFolder();
        await using var azurite = await AzuriteProcess.StartAsync(folder.Path, Console.Error, default);
        using var node = Process.GetProcessById(azurite.ProcessId);
        var (state, history) = (new TableClient(azurite.ConnectionString, "state"), new TableClient(azurite.ConnectionString, "history"));
        var queue = new QueueClient(azurite.ConnectionString, "work");
        await Task.WhenAll(state.CreateAsync(), history.CreateAsync(), queue.CreateAsync());

        static string Patient(int i) => $"p{i * 7919 % Patients}";
        static TableEntity Row(int i, string key, int bytes) => new(Patient(i), key) { ["Body"] = new string('x', bytes) };

        async Task MeasureAsync(string what, int count, Func<int, Task> request)
        {
            node.Refresh();
            var (cpu, wall) = (node.TotalProcessorTime, Stopwatch.StartNew());
            await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (i, _) => await request(i));
            node.Refresh();
            Console.WriteLine(
                $"{what,-32} {(node.TotalProcessorTime - cpu).TotalMilliseconds / count,6:F2} ms of CPU each {count / wall.Elapsed.TotalSeconds,7:F0}/s");
        }

        await MeasureAsync("insert 2.5 KB", Patients, i => state.AddEntityAsync(Row(i, "state", 2500)));
        await MeasureAsync($"batch of {HistoryEach} rows", Patients, i => history.SubmitTransactionAsync(
            Enumerable.Range(0, HistoryEach).Select(row => new TableTransactionAction(TableTransactionActionType.Add, Row(i, $"{row:D6}", 400)))));
        await MeasureAsync("point read", Requests, i => state.GetEntityAsync<TableEntity>(Patient(i), "state"));
        await MeasureAsync("replace 2.5 KB", Requests, i => state.UpsertEntityAsync(Row(i, "state", 2500), TableUpdateMode.Replace));
        await MeasureAsync("append to history", Requests, i => history.UpsertEntityAsync(Row(i, "000100", 400), TableUpdateMode.Replace));
        await MeasureAsync(
            "range of 10 rows",
            Requests / 5,
            async i => await history.QueryAsync<TableEntity>($"PartitionKey eq '{Patient(i)}' and RowKey lt '000010'").ToListAsync());
        await MeasureAsync("enqueue", Requests, _ => queue.SendMessageAsync(new string('x', 400)));
        await MeasureAsync("receive 15 and delete each", Requests / 15, async _ =>
            await Task.WhenAll(
                (await queue.ReceiveMessagesAsync(15)).Value.Select(message => queue.DeleteMessageAsync(message.MessageId, message.PopReceipt))));
        await MeasureAsync("poll an empty queue", Requests, _ => queue.ReceiveMessagesAsync(16));
        await MeasureAsync("5 s with one write (saving)", 2, async i =>
        {
            await Task.Delay(TimeSpan.FromSeconds(5 * i));
            await state.UpsertEntityAsync(Row(i, "state", 2500));
            await Task.Delay(TimeSpan.FromSeconds(5));
        });
        Console.WriteLine($"Azurite holds {node.WorkingSet64 >> 20} MB. At the target of 83 messages/s, one core allows 12 ms for each message.");
    }
}
