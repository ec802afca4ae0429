using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Clinical;
using Raspro.Pipeline;

namespace Raspro.Web.Access;

/// <summary>What keeps another site from reading, framing or driving this one through a user's browser.</summary>
internal static class BrowserGuards
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
            + "frame-ancestors 'none'";

    /// <summary>
    /// The Functions host passes requests on over plain HTTP to localhost. Cookies and the issuer's callback need the address that the browser used.
    /// </summary>
    public static Task RestoreAddressAsync(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        if (context.RequestServices.GetRequiredService<RasproOptions>().PublicUrl is { } root)
        {
            (request.Scheme, request.Host) = (root.Scheme, new HostString(root.Authority));
        }
        else if (request.Headers["X-Forwarded-Proto"] == "https" && request.Headers["X-Forwarded-Host"] is [{ } host])
        {
            (request.Scheme, request.Host) = ("https", new HostString(host));
        }

        return next(context);
    }

    public static Task AddHeadersAsync(HttpContext context, RequestDelegate next)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers["Referrer-Policy"] = "same-origin";
        headers["Permissions-Policy"] = "camera=(self), microphone=(), geolocation=()";
        if (context.Request.IsHttps)
        {
            headers.StrictTransportSecurity = "max-age=31536000";
        }

        return next(context);
    }

    /// <summary>Covers every change made with a cookie, and the forms that come before one. A bearer token cannot be sent by another site.</summary>
    public static async Task RefuseForgeryAsync(HttpContext context, RequestDelegate next)
    {
        var scheme = context.User.Identity?.AuthenticationType;
        if (!HttpMethods.IsGet(context.Request.Method) && (scheme == Sessions.Scheme || (scheme is null && Portal.PortalRoutes.IsPage(context)))
            && !await context.RequestServices.GetRequiredService<IAntiforgery>().IsRequestValidAsync(context))
        {
            throw new BadInputException("The form has expired, or did not come from this site. Go back, reload the page and try again.");
        }

        await next(context);
    }
}
