using System.Diagnostics;
using System.Globalization;
using Azure;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using Azure.Storage.Queues.Models;
using Raspro.Clinical;
using Raspro.LocalHost.Azurite;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Engine;

public sealed class AzuriteTests
{
    [Fact]
    public async Task It_outlasts_Ctrl_C_and_a_successor_waits_for_its_save()
    {
        using var folder = new ScratchFolder();
        await using var first = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default);
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(0, (await Commands.RunAsync("sh", "-c", "kill -INT $0", first.ProcessId.ToString(CultureInfo.InvariantCulture))).ExitCode);
        }

        using var progress = new StringWriter();
        var starting = AzuriteProcess.StartAsync(folder.Path, progress, default);
        var (table, queue, container) = Clients(first);
        await Task.WhenAll(table.CreateAsync(), queue.CreateAsync(), container.CreateAsync());
        await table.AddEntityAsync(new TableEntity("p", "r") { ["Hr"] = 72 });
        await queue.SendMessageAsync("waiting");
        await container.UploadBlobAsync("model", BinaryData.FromString("weights"));
        Assert.False(starting.IsCompleted);
        await first.DisposeAsync();
        Assert.Equal("Azurite ended with code 0.", await first.Exited);

        await using var second = await starting;
        (table, queue, container) = Clients(second);
        Assert.Contains("Waiting for the previous Azurite", progress.ToString());
        Assert.Equal(72, (await table.GetEntityAsync<TableEntity>("p", "r")).Value["Hr"]);
        Assert.Equal("waiting", (await queue.ReceiveMessageAsync()).Value.MessageText);
        Assert.Equal("weights", (await container.GetBlobClient("model").DownloadContentAsync()).Value.Content.ToString());
    }

    [Fact]
    public async Task Queues_lease_their_messages_and_offer_them_again_after_a_kill()
    {
        static string[] Texts(QueueMessage[] messages) => [.. messages.Select(message => message.MessageText)];

        using var folder = new ScratchFolder();
        await using var first = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default);
        var queue = Clients(first).Queue;
        Assert.Equal("QueueNotFound", (await Assert.ThrowsAsync<RequestFailedException>(() => queue.SendMessageAsync("early"))).ErrorCode);
        await queue.CreateAsync();
        await queue.SendMessageAsync("cleared");
        await queue.ClearMessagesAsync();
        await queue.SendMessageAsync("delayed", visibilityTimeout: TimeSpan.FromHours(1));
        foreach (var text in new[] { "done", "failed", "in hand", "waiting é" })
        {
            await queue.SendMessageAsync(text);
        }

        QueueMessage[] taken = await queue.ReceiveMessagesAsync(3, TimeSpan.FromMinutes(10));
        Assert.Equal(["done", "failed", "in hand"], Texts(taken));
        Assert.Equal("waiting é", Assert.Single((await queue.PeekMessagesAsync(32)).Value).MessageText);
        await queue.DeleteMessageAsync(taken[0].MessageId, taken[0].PopReceipt);
        await queue.UpdateMessageAsync(taken[1].MessageId, taken[1].PopReceipt, visibilityTimeout: TimeSpan.Zero);
        Assert.Equal(
            "PopReceiptMismatch",
            (await Assert.ThrowsAsync<RequestFailedException>(() => queue.DeleteMessageAsync(taken[1].MessageId, taken[1].PopReceipt))).ErrorCode);
        QueueMessage again = await queue.ReceiveMessageAsync(TimeSpan.FromMinutes(10));
        Assert.Equal(("failed", 2), (again.MessageText, again.DequeueCount));
        Assert.Equal(4, (await queue.GetPropertiesAsync()).Value.ApproximateMessagesCount);

        using var node = Process.GetProcessById(first.ProcessId);
        node.Kill();
        await using var second = await AzuriteProcess.StartAsync(folder.Path, TextWriter.Null, default);
        queue = Clients(second).Queue;
        await queue.CreateIfNotExistsAsync();
        Assert.Equal(["failed", "in hand", "waiting é"], Texts(await queue.ReceiveMessagesAsync(32)));
    }

    [Fact]
    public void Missing_Node_says_what_to_install()
    {
        using var empty = new ScratchFolder();
        Assert.Contains("Install Node.js", Assert.Throws<BadInputException>(() => AzuriteInstaller.FindTool("node", empty.Path)).Message);
    }

    [Fact]
    public void A_data_folder_serves_one_owner_at_a_time()
    {
        using var folder = new ScratchFolder();
        using (DataFolderLock.Acquire(folder.File("data")))
        {
            Assert.Contains("Another raspro", Assert.Throws<BadInputException>(() => DataFolderLock.Acquire(folder.File("data"))).Message);
        }

        DataFolderLock.Acquire(folder.File("data")).Dispose();
        Assert.Contains("writable folder", Assert.Throws<BadInputException>(() => DataFolderLock.Acquire(folder.Write("file", ""))).Message);
    }

    private static (TableClient Table, QueueClient Queue, BlobContainerClient Container) Clients(AzuriteProcess azurite) =>
        (new(azurite.ConnectionString, "kept"), new(azurite.ConnectionString, "kept"), new(azurite.ConnectionString, "kept"));
}
