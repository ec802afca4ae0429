using System.Diagnostics;
using System.IO.Compression;
using System.Text;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Stages;

public static class QueueNames
{
    public const string Summarize = "summarize";
    public const string Score = "score";
    public const string Assess = "assess";
    public const string Notify = "notify";

    /// <summary>For patients with an urgent or critical text to send, so that it never waits behind warnings.</summary>
    public const string UrgentNotify = "notify-urgent";

    public const string Timers = "timers";

    /// <summary>For timers that an urgent or critical text may depend on.</summary>
    public const string UrgentTimers = "timers-urgent";

    public const string Retrain = "retrain";

    /// <summary>Event Grid puts Communication Services' inbound texts and delivery reports here.</summary>
    public const string SmsEvents = "sms-events";

    public static IReadOnlyList<string> All { get; } =
        [Summarize, Score, Assess, Notify, UrgentNotify, Timers, UrgentTimers, Retrain, SmsEvents];
}

/// <summary>A queue message: a list of items, as they are or, when long, as Brotli-compressed JSON. <c>Trace</c> is a W3C traceparent.</summary>
internal sealed record Envelope<T>(int? Format, string? Trace, List<T>? Items, byte[]? Packed);

/// <summary>Hands work to the next stage, many patients to a message.</summary>
public sealed class StageQueues(StorageAccount account)
{
    // A message holds 48 KiB before the queue's own base64.
    private const int MaxBytes = 47 * 1024;
    private const int PackFrom = 8 * 1024;
    private const int MaxItems = 50;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromDays(7);
    private static readonly TimeSpan NeverExpires = TimeSpan.FromSeconds(-1);

    public Task SummarizeAsync(IEnumerable<string> patientIds, CancellationToken cancel) => SendAsync(QueueNames.Summarize, patientIds.Distinct(), cancel);

    /// <summary>
    /// Enqueues what saved charts leave for later stages. Texts go first, neediest first, and one patient to a message so that none waits for another.
    /// </summary>
    public async Task SendOnAsync(IReadOnlyCollection<SavedChart?> saved, CancellationToken cancel)
    {
        var charts = saved.OfType<SavedChart>().ToList();
        foreach (var chart in charts.Where(each => each.NotifyRank is not null).OrderByDescending(each => each.NotifyRank))
        {
            await SendAsync(Text.IsUrgent(chart.NotifyRank!.Value) ? QueueNames.UrgentNotify : QueueNames.Notify, [chart.Chart.Id], cancel);
        }

        await SummarizeAsync(charts.Where(each => each.Summarize).Select(each => each.Chart.Id), cancel);
    }

    internal static (List<T> Items, string? Trace) Read<T>(string message)
    {
        // The format is read alone first: a newer one's items might fail to parse, with an error that hides the cause.
        StoredJson.RequireKnown(StoredJson.Read<Versioned>(message).Format);
        var envelope = StoredJson.Read<Envelope<T>>(message);
        if (envelope.Packed is null)
        {
            return (envelope.Items ?? [], envelope.Trace);
        }

        using var reader = new StreamReader(new BrotliStream(new MemoryStream(envelope.Packed), CompressionMode.Decompress));
        return (StoredJson.Read<List<T>>(reader.ReadToEnd()), envelope.Trace);
    }

    internal static bool Fits<T>(T item) => Encoding.UTF8.GetByteCount(Write([item])) <= MaxBytes / 2;

    internal async Task SendAsync<T>(string queue, IEnumerable<T> items, CancellationToken cancel)
    {
        foreach (var chunk in items.Chunk(MaxItems))
        {
            var message = Write([.. chunk]);
            if (chunk.Length > 1 && Encoding.UTF8.GetByteCount(message) > MaxBytes)
            {
                await SendAsync(queue, chunk[..(chunk.Length / 2)], cancel);
                await SendAsync(queue, chunk[(chunk.Length / 2)..], cancel);
            }
            else
            {
                await account.Queue(queue).SendMessageAsync(message, cancel);
            }
        }
    }

    /// <summary>The message stays invisible for the delay, rounded up to a second, and waits for as long as the service is down.</summary>
    internal Task SendLaterAsync<T>(string queue, T item, TimeSpan delay, CancellationToken cancel)
    {
        var seconds = Math.Clamp(Math.Ceiling(delay.TotalSeconds), 0, LongestDelay.TotalSeconds);

        // It carries no trace. Each timer arms the next, and one trace would otherwise run on for ever.
        var message = StoredJson.Write(new Envelope<T>(StoredJson.Format, null, [item], null));
        return account.Queue(queue).SendMessageAsync(message, TimeSpan.FromSeconds(seconds), NeverExpires, cancel);
    }

    private static string Write<T>(List<T> items)
    {
        var plain = StoredJson.Write(new Envelope<T>(StoredJson.Format, Activity.Current?.Id, items, null));
        if (plain.Length < PackFrom)
        {
            return plain;
        }

        using var packed = new MemoryStream();
        using (var brotli = new BrotliStream(packed, CompressionLevel.Optimal))
        {
            brotli.Write(Encoding.UTF8.GetBytes(StoredJson.Write(items)));
        }

        return StoredJson.Write(new Envelope<T>(StoredJson.Format, Activity.Current?.Id, null, packed.ToArray()));
    }

    private sealed record Versioned(int? Format);
}
