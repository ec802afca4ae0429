using Raspro.Households.Running;
using Raspro.Journey.Tests.Faults;
using Raspro.Pipeline.Messaging.Sms;

namespace Raspro.Journey.Tests.Households;

/// <summary>A household's SMS provider. It notes each text that it refuses, and each that reaches a phone past the saboteur.</summary>
internal sealed class HouseholdPhones(Saboteur saboteur, TimeProvider clock) : ISmsProvider
{
    private readonly Lock gate = new();
    private readonly HashSet<string> refusing = [];
    private List<SentText> untaken = [];

    public void SetRefusing(string phone, bool refuses)
    {
        lock (gate)
        {
            _ = refuses ? refusing.Add(phone) : refusing.Remove(phone);
        }
    }

    public Task<SmsOutcome> SendAsync(OutgoingSms sms, CancellationToken cancellation)
    {
        lock (gate)
        {
            var text = new SentText(clock.GetUtcNow(), sms.To, sms.Text, Accepted: !refusing.Contains(sms.To), sms.Tag);
            if (!text.Accepted)
            {
                untaken.Add(text);
                return Task.FromResult(new SmsOutcome(SmsStatus.Refused));
            }

            // The saboteur answers at once, so what it has received is this text.
            var outcome = saboteur.SendAsync(sms, cancellation);
            if (saboteur.Received.TryDequeue(out _))
            {
                untaken.Add(text);
            }

            return outcome;
        }
    }

    public List<SentText> Take()
    {
        lock (gate)
        {
            var taken = untaken;
            untaken = [];
            return taken;
        }
    }
}
