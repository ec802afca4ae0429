using System.Globalization;
using Twilio.Security;

namespace Raspro.Pipeline.Messaging.Sms;

/// <summary>Reads the forms that Twilio posts: texts that people send us, and the status of those we sent.</summary>
public static class TwilioWebhook
{
    public const string Path = "/sms/twilio";
    public const string SignatureHeader = "X-Twilio-Signature";

    /// <summary>Answer with this, as <c>text/xml</c>, so that Twilio sends no reply of its own.</summary>
    public const string EmptyReply = """<?xml version="1.0" encoding="UTF-8"?><Response/>""";

    /// <summary>The address as Twilio calls and signs it. Behind a proxy, the request's own scheme and host differ from it.</summary>
    /// <param name="query">Empty, or the raw query string with its question mark.</param>
    public static string Address(Uri publicUrl, string? query = null) => publicUrl.GetLeftPart(UriPartial.Path).TrimEnd('/') + Path + query;

    /// <param name="url">From <see cref="Address"/>.</param>
    public static bool IsAuthentic(string? authToken, string url, IReadOnlyDictionary<string, string> form, string? signature) =>
        !string.IsNullOrEmpty(authToken) && !string.IsNullOrEmpty(signature) && new RequestValidator(authToken).Validate(url, form.ToDictionary(), signature);

    /// <summary>Null for what needs no action, such as the steps on the way to delivery.</summary>
    /// <param name="tag">The query parameter <c>tag</c>.</param>
    public static SmsEvent? Parse(IReadOnlyDictionary<string, string> form, string? tag)
    {
        string? Field(string name) => form.GetValueOrDefault(name) is { Length: > 0 } value ? value : null;

        if ((Field("MessageSid") ?? Field("SmsSid")) is not { } id)
        {
            return null;
        }

        var status = Field("MessageStatus") ?? Field("SmsStatus");
        if (status is null or "received" or "receiving")
        {
            return Field("From") is { } from && form.TryGetValue("Body", out var text) ? new InboundSms(id, PhoneNumbers.FromProvider(from), text) : null;
        }

        if (status is not ("delivered" or "undelivered" or "failed" or "canceled"))
        {
            return null;
        }

        var delivered = status == "delivered";
        _ = int.TryParse(Field("ErrorCode"), CultureInfo.InvariantCulture, out var code);
        var reason = delivered ? null : code == 0 ? status : $"{status}, Twilio error {code}";
        return new DeliveryReport(id, PhoneNumbers.FromProvider(Field("To") ?? ""), string.IsNullOrEmpty(tag) ? null : tag, delivered, reason,
            code == TwilioSmsProvider.Unsubscribed);
    }
}
