using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Raspro.Pipeline;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Pipeline.Messaging.Sms;

namespace Raspro.Web.Api;

/// <summary>Where providers bring replies and delivery reports. Each proves itself in its own way, not with a token.</summary>
internal static class SmsWebhooks
{
    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost(AcsEvents.Path, AcsAsync).AllowAnonymous().ExcludeFromDescription();
        routes.MapPost(TwilioWebhook.Path, TwilioAsync).AllowAnonymous().ExcludeFromDescription();
    }

    private static async Task<IResult> AcsAsync(string? code, HttpRequest request, RasproOptions options, SmsInbox inbox, CancellationToken cancel)
    {
        if (!AcsEvents.IsAuthentic(options.Sms.WebhookSecret, code))
        {
            return Results.StatusCode(StatusCodes.Status403Forbidden);
        }

        using var body = new StreamReader(request.Body);
        var batch = AcsEvents.Parse(await body.ReadToEndAsync(cancel));
        await inbox.ReceiveAsync(batch.Events, CancellationToken.None);
        return batch.ValidationCode is { } validationResponse ? Results.Ok(new { validationResponse }) : Results.Ok();
    }

    private static async Task<IResult> TwilioAsync(string? tag, HttpRequest request, RasproOptions options, SmsInbox inbox, CancellationToken cancel)
    {
        var form = request.HasFormContentType ? (await request.ReadFormAsync(cancel)).ToDictionary(field => field.Key, field => field.Value.ToString()) : [];
        if (options.PublicUrl is null || !TwilioWebhook.IsAuthentic(
            options.Sms.Twilio.AuthToken, TwilioWebhook.Address(options.PublicUrl, request.QueryString.Value), form,
            request.Headers[TwilioWebhook.SignatureHeader]))
        {
            return Results.StatusCode(StatusCodes.Status403Forbidden);
        }

        // Twilio gives up on a slow answer and does not call again, so the work must outlast the request.
        await inbox.ReceiveAsync(TwilioWebhook.Parse(form, tag) is { } received ? [received] : [], CancellationToken.None);
        return Results.Text(TwilioWebhook.EmptyReply, "text/xml");
    }
}
