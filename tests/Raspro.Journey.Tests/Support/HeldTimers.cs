using System.Globalization;
using System.Text;
using System.Web;
using System.Xml.Linq;
using Azure.Core;
using Azure.Core.Pipeline;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Timers;

namespace Raspro.Journey.Tests.Support;

internal sealed record HeldTimer(string Queue, string Message, DateTimeOffset VisibleAt)
{
    public TimerMessage Timer => StageQueues.Read<TimerMessage>(Message).Items.Single();
}

/// <summary>Holds delayed queue messages until the fake clock reaches them, since Azurite would go by the real one.</summary>
internal sealed class HeldTimers(TimeProvider clock) : HttpPipelinePolicy
{
    private const string Receipt = """
        <QueueMessagesList><QueueMessage><MessageId>held</MessageId><PopReceipt>held</PopReceipt>
        <InsertionTime>Sun, 20 Dec 2026 08:00:00 GMT</InsertionTime><ExpirationTime>Fri, 31 Dec 9999 23:59:59 GMT</ExpirationTime>
        <TimeNextVisible>Sun, 20 Dec 2026 08:00:00 GMT</TimeNextVisible></QueueMessage></QueueMessagesList>
        """;

    private readonly List<HeldTimer> held = [];

    /// <summary>How many have been taken out.</summary>
    public int Taken { get; private set; }

    /// <summary>Takes out the messages that are visible by now, longest waiting first.</summary>
    public List<HeldTimer> TakeDue() => Take(timer => timer.VisibleAt <= clock.GetUtcNow());

    public List<HeldTimer> Take(Predicate<HeldTimer> isWanted)
    {
        lock (held)
        {
            var parts = held.ToLookup(timer => isWanted(timer));
            held.Clear();
            held.AddRange(parts[false]);
            Taken += parts[true].Count();
            return [.. parts[true].OrderBy(timer => timer.VisibleAt)];
        }
    }

    public void Add(HeldTimer timer)
    {
        lock (held)
        {
            held.Add(timer);
        }
    }

    public override void Process(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline) => ProcessNext(message, pipeline);

    public override async ValueTask ProcessAsync(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline)
    {
        var request = message.Request;
        if (request.Method != RequestMethod.Post || HttpUtility.ParseQueryString(request.Uri.Query)["visibilitytimeout"] is not { } seconds)
        {
            await ProcessNextAsync(message, pipeline);
            return;
        }

        using var body = new MemoryStream();
        await request.Content!.WriteToAsync(body, message.CancellationToken);
        body.Position = 0;
        var text = Encoding.UTF8.GetString(Convert.FromBase64String(XElement.Load(body).Value));
        var visibleAt = clock.GetUtcNow().AddSeconds(int.Parse(seconds, CultureInfo.InvariantCulture));
        Add(new HeldTimer(StorageCall.Kind(request).Split(' ')[1], text, visibleAt));
        message.Response = new CannedResponse(201, Receipt, new HttpHeader("Content-Type", "application/xml"));
    }
}
