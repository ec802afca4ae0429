using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>Forty texts wait on a provider that never answers for them. A stage that waited too would never end.</summary>
public sealed class SlowProviderTests
{
    private const int Waiting = 40;

    [Fact]
    public async Task No_timer_or_critical_text_waits_for_a_provider_that_hangs()
    {
        var provider = new HangingProvider();
        var setup = new ClinicSetup
        {
            ProviderPatience = TimeSpan.FromMilliseconds(100),
            Services = services => services.AddSingleton<ISmsProvider>(provider),
        };
        await using var home = await Home.OpenAsync(setup: setup);
        var texts = Enumerable.Range(10, Waiting).Select(number => new Text($"slow{number}", $"+120255502{number}", "Hangs"));
        await Task.WhenAll(texts.Select(text => home.Clinic.Get<TextSender>().SendAsync(text, default))).WaitAsync(TimeSpan.FromMinutes(2));

        await home.TypeAsync("spo2=70").WaitAsync(TimeSpan.FromMinutes(2));
        await home.Clinic.WaitAsync(5, 5).WaitAsync(TimeSpan.FromMinutes(2));

        Assert.InRange(provider.Calls.Count(sms => sms.Text == "Hangs"), Waiting, 2 * Waiting);
        TextAssert.Any("^CRITICAL .*SpO2 70", provider.To(Clinic.First));
        TextAssert.Any("^CRITICAL .*Unanswered", provider.To(Clinic.Second));
    }

    private sealed class HangingProvider : ISmsProvider
    {
        public ConcurrentQueue<OutgoingSms> Calls { get; } = [];

        public List<string> To(string phone) => [.. Calls.Where(sms => sms.To == phone).Select(sms => sms.Text)];

        public Task<SmsOutcome> SendAsync(OutgoingSms sms, CancellationToken cancellation)
        {
            Calls.Enqueue(sms);
            return sms.Text == "Hangs" ? new TaskCompletionSource<SmsOutcome>().Task : Task.FromResult(new SmsOutcome(SmsStatus.Accepted));
        }
    }
}
