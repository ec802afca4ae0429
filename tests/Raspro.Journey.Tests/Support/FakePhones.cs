using System.Collections.Concurrent;
using Raspro.Pipeline.Messaging.Sms;

namespace Raspro.Journey.Tests.Support;

/// <summary>Every phone in a test. It keeps what it accepts, and answers otherwise where told to.</summary>
internal sealed class FakePhones : ISmsProvider
{
    private readonly ConcurrentQueue<OutgoingSms> unread = [];

    /// <summary>Null accepts the text.</summary>
    public Func<OutgoingSms, SmsOutcome?> Answer { get; set; } = _ => null;

    public ConcurrentQueue<OutgoingSms> Attempts { get; } = [];

    public Task<SmsOutcome> SendAsync(OutgoingSms sms, CancellationToken cancellation)
    {
        Attempts.Enqueue(sms);
        var outcome = Answer(sms) ?? new SmsOutcome(SmsStatus.Accepted);
        if (outcome.Status == SmsStatus.Accepted)
        {
            unread.Enqueue(sms);
        }

        return Task.FromResult(outcome);
    }

    /// <summary>The texts accepted since the last call.</summary>
    public List<OutgoingSms> Take()
    {
        List<OutgoingSms> taken = [];
        while (unread.TryDequeue(out var sms))
        {
            taken.Add(sms);
        }

        return taken;
    }

    /// <summary>The one new text, which must be to this number.</summary>
    public string TakeOne(string to)
    {
        var sms = Assert.Single(Take());
        Assert.Equal(to, sms.To);
        return sms.Text;
    }
}
