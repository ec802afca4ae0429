using Twilio.Clients;
using Twilio.Exceptions;
using Twilio.Http;
using Twilio.Rest.Api.V2010.Account;
using Twilio.Types;
using HttpClient = System.Net.Http.HttpClient;

namespace Raspro.Pipeline.Messaging.Sms;

/// <summary>Sends through Twilio's SDK. Twilio cannot recognise a repeated request, so a retry after an unknown outcome may arrive twice.</summary>
/// <param name="from">A number, an alphanumeric sender, or the SID of a Messaging Service.</param>
/// <param name="publicUrl">Where Twilio can reach us. Without it there are no delivery reports.</param>
public sealed class TwilioSmsProvider(TwilioOptions options, string from, Uri? publicUrl, TimeProvider time) : ISmsProvider
{
    /// <summary>Twilio's error code for a recipient who has replied STOP.</summary>
    internal const int Unsubscribed = 21610;

    public Task<SmsOutcome> SendAsync(OutgoingSms sms, CancellationToken cancellation) =>
        SmsAttempt.RunAsync(limit => PostAsync(sms, limit), time, cancellation);

    internal static bool IsSid(string? text, string prefix) =>
        text is { Length: 34 } && text.StartsWith(prefix, StringComparison.Ordinal) && text[2..].All(char.IsAsciiHexDigit);

    private async Task<SmsOutcome> PostAsync(OutgoingSms sms, CancellationToken cancellation)
    {
        var viaService = IsSid(from, "MG");
        var message = new CreateMessageOptions(new PhoneNumber(sms.To))
        {
            Body = sms.Text,
            From = viaService ? null : new PhoneNumber(from),
            MessagingServiceSid = viaService ? from : null,
            StatusCallback = publicUrl is null ? null : new Uri(TwilioWebhook.Address(publicUrl, "?tag=" + Uri.EscapeDataString(sms.Tag))),
        };
        var exchange = new Exchange(options.BaseUrl, cancellation);
        using var http = new HttpClient(exchange);
        var client = new TwilioRestClient(options.AccountSid, options.AuthToken, httpClient: new SystemNetHttpClient(http));
        try
        {
            var sent = await MessageResource.CreateAsync(message, client);
            return sent?.Sid is null ? new SmsOutcome(SmsStatus.Unknown, Reason: "The answer names no message")
                : sent.ErrorCode is { } code ? new SmsOutcome(code == Unsubscribed ? SmsStatus.OptedOut : SmsStatus.Refused, sent.Sid, $"Twilio error {code}")
                : new SmsOutcome(SmsStatus.Accepted, sent.Sid);
        }
        catch (Exception e) when (exchange.Status >= 300)
        {
            // The SDK's exception has no status when the body is not Twilio's JSON, as from a gateway.
            var code = (e as ApiException)?.Code ?? 0;
            var failure =
                SmsAttempt.Failure(exchange.Status, code == 0 ? null : $"Twilio error {code}, {e.Message}", SmsAttempt.RetryAfter(exchange.RetryAfter, time));
            return code == Unsubscribed ? failure with { Status = SmsStatus.OptedOut } : failure;
        }
    }

    /// <summary>Gives one SDK call what the SDK lacks: cancellation, another base address, and sight of the response.</summary>
    private sealed class Exchange(string? baseUrl, CancellationToken cancellation) : HttpMessageHandler
    {
        public int Status { get; private set; }

        public string? RetryAfter { get; private set; }

        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var address = string.IsNullOrEmpty(baseUrl) ? request.RequestUri : new Uri(new Uri(baseUrl), request.RequestUri!.PathAndQuery);
            using var copy = new HttpRequestMessage(request.Method, address) { Content = request.Content };
            foreach (var (name, values) in request.Headers.NonValidated)
            {
                copy.Headers.TryAddWithoutValidation(name, values.ToString());
            }

            var response = await SmsAttempt.Http.SendAsync(copy, cancellation);
            (Status, RetryAfter) = ((int)response.StatusCode, response.Headers.RetryAfter?.ToString());
            return response;
        }
    }
}
