using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Messaging;

/// <summary>
/// The one way to send a text. Each is stored before it is sent and leased while it is, so two workers send it once.
/// When the provider's answer is lost it is sent again: a duplicate is better than a miss.
/// </summary>
public sealed class TextSender(
    Tables tables, ChartStore charts, PhoneBook phones, FailedTexts failures, SentTexts sent, ISmsProvider provider, RasproOptions options,
    TimeProvider clock, ILogger<TextSender> log)
{
    private const string Partition = "text";
    private const int TextsAtOnce = 64;

    // In real time. The texts that a sweep has not begun by then, which are the least urgent, wait for the next.
    private const int PatiencesPerSweep = 3;
    private static readonly TimeSpan LeaseTime = TimeSpan.FromSeconds(40);

    // Communication Services recognises a repeat for five minutes.
    private static readonly TimeSpan RepeatableFor = TimeSpan.FromMinutes(4.5);

    // A text that has not gone by then is still tried, and the next person is texted as well.
    private static readonly TimeSpan PassOnAfter = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromHours(6);

    /// <summary>Returns whether the provider has taken the text. If not, it has failed, or the sweep will send it.</summary>
    public Task<bool> SendAsync(Text text, CancellationToken cancel) => SendAsync(text, reportsSent: false, cancel);

    /// <summary>Takes a provider's word on a text's fate.</summary>
    internal async Task ReportAsync(DeliveryReport report, CancellationToken cancel)
    {
        if (report.Tag?.Split('-') is not [var key, var id] || !Clinical.Ids.IsValid(key) || !Clinical.Ids.IsValid(id))
        {
            return;
        }

        var state = report.Delivered ? TextState.Delivered : TextState.Failed;
        var text = await tables.Texts.UpdateAsync(
            key, id,
            known => known is null || known.State == TextState.Delivered || known.State == state ? null : Settled(known, state, report.Reason), cancel);
        if (text?.State == TextState.Failed)
        {
            Instruments.FailedTexts.Add(1, Instruments.Reason("undelivered"));
            if (report.OptedOut)
            {
                await phones.SetOptedOutAsync(text.To, true, cancel);
            }

            await failures.ReportAsync(text, cancel);
        }
    }

    /// <summary>Sends what is due again, and the bundles that phones may now have, neediest first.</summary>
    internal async Task ResumeAsync(CancellationToken cancel)
    {
        var unfinished = await tables.Unfinished.PartitionAsync(Partition, cancel).ToListAsync(cancel);
        var started = Stopwatch.StartNew();
        var inTime = unfinished.OrderByDescending(row => row.Value.Rank).TakeWhile(_ => started.Elapsed < options.ProviderPatience * PatiencesPerSweep);
        await Parallel.ForEachAsync(inTime, new ParallelOptions { MaxDegreeOfParallelism = TextsAtOnce, CancellationToken = cancel }, async (row, _) =>
        {
            try
            {
                await (row.Value.TextId is { } id ? ResumeTextAsync(row, id, cancel) : SendBundleAsync(row, cancel));
            }
            catch (Exception error) when (!cancel.IsCancellationRequested)
            {
                log.LogError(error, "A text could not be resumed, and stays due");
            }
        });
    }

    private static string Tag(string phoneKey, string textId) => $"{phoneKey}-{textId}";

    private static Text Settled(Text text, TextState state, string? reason) =>
        text with { State = state, Reason = reason, Body = text.Secret ? "" : text.Body };

    private async Task<bool> SendAsync(Text text, bool reportsSent, CancellationToken cancel)
    {
        var (key, now) = (PhoneBook.Key(text.To), clock.GetUtcNow());
        await tables.Unfinished.PutAsync(Partition, Tag(key, text.Id), new UnfinishedText(key, text.Id, text.Rank, now), cancel);
        var attempted = await AttemptAsync(key, text.Id, text with { CreatedAt = now }, reportsSent, cancel);
        return attempted?.State is TextState.Accepted or TextState.Delivered;
    }

    private async Task ResumeTextAsync(Row<UnfinishedText> row, string id, CancellationToken cancel)
    {
        // With no text, its sender crashed between the two writes and will repeat both, or is between them now.
        if (await AttemptAsync(row.Value.PhoneKey, id, null, reportsSent: true, cancel) is null && clock.GetUtcNow() - row.Value.Since > GiveUpAfter)
        {
            await tables.Unfinished.TryDeleteAsync(row, cancel);
        }
    }

    // Null when there is no such text. The Notify stage tells a text's alert itself that it went, and any other caller has that done here.
    private async Task<Text?> AttemptAsync(string key, string id, Text? fresh, bool reportsSent, CancellationToken cancel)
    {
        var (lease, now) = (Guid.NewGuid(), clock.GetUtcNow());
        var text = await tables.Texts.UpdateAsync(
            key, id, known => (known ?? fresh) is { State: TextState.Waiting } due && due.NotBefore <= now ? Lease(due) : null, cancel);
        var isOurs = text is { State: TextState.Waiting } && text.Lease == lease;
        if (isOurs && text!.Attempts > 1 && await IsBeingErasedAsync(text, cancel))
        {
            return text;
        }

        if (isOurs)
        {
            var isSlow = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var delivery = DeliverAsync(text!, isSlow, cancel);
            if (await Task.WhenAny(delivery, isSlow.Task) != delivery)
            {
                _ = FinishSlowAsync(key, delivery);
                return text;
            }

            text = await RecordAsync(key, await delivery);
        }

        await FollowAsync(key, text, isOurs, reportsSent, cancel);
        return text;

        Text Lease(Text due)
        {
            var leased = due with { Lease = lease, NotBefore = now + LeaseTime, Attempts = due.Attempts + 1 };
            return now - due.FirstSentAt < RepeatableFor ? leased : leased with { RequestId = Guid.NewGuid(), FirstSentAt = now };
        }
    }

    // A text that was put off before its patient's erasure began stays unsent until the erasure deletes it.
    private async Task<bool> IsBeingErasedAsync(Text text, CancellationToken cancel) =>
        text.About is [var only] && await charts.FindAsync(only.PatientId, cancel) is { Erasing: true };

    // Nothing waits for a slow provider. If this process ends first, the text's lease runs out and the sweep sends it again.
    private async Task FinishSlowAsync(string key, Task<Text> delivery)
    {
        try
        {
            await FollowAsync(key, await RecordAsync(key, await delivery), wasTried: true, reportsSent: true, CancellationToken.None);
        }
        catch (Exception error)
        {
            log.LogWarning(error, "A slow text could not be finished, and stays due");
        }
    }

    private async Task FollowAsync(string key, Text? text, bool wasTried, bool reportsSent, CancellationToken cancel)
    {
        if (text is null)
        {
            return;
        }

        var isOverdue = wasTried && text is { State: TextState.Waiting, Reason: not null } && clock.GetUtcNow() - text.CreatedAt >= PassOnAfter;
        if (text.State == TextState.Failed || isOverdue)
        {
            await failures.ReportAsync(text, cancel);
        }
        else if (reportsSent && text.State is TextState.Accepted or TextState.Delivered)
        {
            await sent.ReportAsync(text, cancel);
        }

        if (text.State != TextState.Waiting)
        {
            await tables.Unfinished.DeleteAsync(Partition, Tag(key, text.Id), cancel);
        }
    }

    private async Task<SmsOutcome> CallProviderAsync(OutgoingSms sms, TaskCompletionSource isSlow, CancellationToken cancel)
    {
        using var patience = new CancellationTokenSource(options.ProviderPatience);
        using var slow = patience.Token.Register(() => isSlow.TrySetResult());
        return await provider.SendAsync(sms, cancel);
    }

    private async Task<Text> DeliverAsync(Text text, TaskCompletionSource isSlow, CancellationToken cancel)
    {
        var (key, now) = (PhoneBook.Key(text.To), clock.GetUtcNow());
        var phone = await phones.ChangeAsync(
            text.To, known => text.Reason is null && !known.OptedOut && StormControl.Admit(known, text, now), cancel);
        if (StormControl.IsHeld(phone, text.Id))
        {
            await tables.Unfinished.PutAsync(Partition, key, new UnfinishedText(key, null, text.Rank, now), cancel);
            return Settled(text, TextState.Bundled, null);
        }

        using var activity = Instruments.Traces.StartActivity("sms", ActivityKind.Client);
        var outcome = phone.OptedOut
            ? new SmsOutcome(SmsStatus.OptedOut)
            : await CallProviderAsync(new OutgoingSms(text.To, text.Body, text.RequestId, text.FirstSentAt, Tag(key, text.Id)), isSlow, cancel);
        Instruments.Texts.Add(1, new KeyValuePair<string, object?>("outcome", outcome.Status.ToString()));
        if (outcome.Status == SmsStatus.Accepted)
        {
            return Settled(text, TextState.Accepted, null);
        }

        if (outcome.Status is SmsStatus.Throttled or SmsStatus.Unknown && now - text.CreatedAt < GiveUpAfter)
        {
            var wait = outcome.RetryAfter ?? TimeSpan.FromSeconds(Math.Min(60, 5 << Math.Min(text.Attempts - 1, 4)));
            return text with { NotBefore = clock.GetUtcNow() + wait, Reason = $"delayed: {outcome.Reason ?? "no answer from the provider"}" };
        }

        Instruments.FailedTexts.Add(1, Instruments.Reason(outcome.Status.ToString()));
        if (outcome.Status == SmsStatus.OptedOut && !phone.OptedOut)
        {
            await phones.SetOptedOutAsync(text.To, true, cancel);
        }

        return Settled(text, TextState.Failed, outcome.Status == SmsStatus.OptedOut ? "the number has opted out" : outcome.Reason ?? "refused by the provider");
    }

    // The provider has answered, so this is not cancelled and tries hard: forgetting the answer would send the text twice.
    private async Task<Text?> RecordAsync(string key, Text outcome)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return await tables.Texts.UpdateAsync(key, outcome.Id, known => known?.State == TextState.Waiting ? outcome : null, CancellationToken.None);
            }
            catch (Exception error) when (attempt < 8 && Faults.IsPassing(error))
            {
                await Table<Text>.BackOffAsync(attempt * 3, CancellationToken.None);
            }
        }
    }

    private async Task SendBundleAsync(Row<UnfinishedText> row, CancellationToken cancel)
    {
        var key = row.Value.PhoneKey;
        var phone = await phones.ChangeByKeyAsync(key, known => StormControl.MakeBundle(known, clock.GetUtcNow()), cancel);
        if (phone.Bundle is { } bundle)
        {
            await SendAsync(bundle, reportsSent: true, cancel);
            phone = await phones.ChangeByKeyAsync(key, known => known.Bundle?.Id == bundle.Id && (known.Bundle = null) is null, cancel);
        }

        // A warning held since has rewritten the row, and so keeps it.
        if (phone is { Held.Count: 0, Bundle: null })
        {
            await tables.Unfinished.TryDeleteAsync(row, cancel);
        }
    }
}
