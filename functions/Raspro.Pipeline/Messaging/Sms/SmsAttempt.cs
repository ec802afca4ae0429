using System.Globalization;

namespace Raspro.Pipeline.Messaging.Sms;

/// <summary>What all providers share: the time limit, and the meaning of a failed request.</summary>
internal static class SmsAttempt
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(10);

    /// <summary>Redirects are not followed, because they would turn the POST into a GET.</summary>
    public static HttpClient Http { get; } =
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) });

    public static async Task<SmsOutcome> RunAsync(Func<CancellationToken, Task<SmsOutcome>> send, TimeProvider time, CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(Limit, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
        try
        {
            // WaitAsync holds the limit even over a credential that ignores cancellation.
            return await send(either.Token).WaitAsync(either.Token);
        }
        catch (Exception e)
        {
            return new SmsOutcome(
                SmsStatus.Unknown, Reason: timeout.IsCancellationRequested ? "No answer in 10 s" : PhoneNumbers.Redact(e.GetBaseException().Message));
        }
    }

    public static SmsOutcome Failure(int httpStatus, string? detail, TimeSpan? retryAfter = null)
    {
        var reason = string.IsNullOrWhiteSpace(detail) ? $"HTTP {httpStatus}" : $"HTTP {httpStatus}: {PhoneNumbers.Redact(detail)}";
        return httpStatus switch
        {
            429 => new SmsOutcome(SmsStatus.Throttled, Reason: reason, RetryAfter: retryAfter),

            // 412: the request id has aged out, and a fresh one will pass.
            >= 400 and < 500 and not (408 or 412) => new SmsOutcome(SmsStatus.Refused, Reason: reason),
            _ => new SmsOutcome(SmsStatus.Unknown, Reason: reason, RetryAfter: retryAfter),
        };
    }

    /// <summary>Reads a Retry-After header: seconds, or a date.</summary>
    public static TimeSpan? RetryAfter(string? header, TimeProvider time) =>
        int.TryParse(header, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds) ? TimeSpan.FromSeconds(seconds)
        : DateTimeOffset.TryParseExact(header, "R", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) && date > time.GetUtcNow()
            ? date - time.GetUtcNow()
        : null;
}
