using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Raspro.Pipeline.Storage;

namespace Raspro.Web.Access;

internal static class AccessServices
{
    private const string EitherScheme = "TokenOrSession";

    public static void AddAccess(this IServiceCollection services)
    {
        services.TryAddSingleton(provider => SignInOptions.From(provider.GetRequiredService<IConfiguration>()));
        services.AddSingleton<Sessions>();

        // In storage, so that a cookie from one instance is good on every other, and after a restart.
        services.AddDataProtection().SetApplicationName("raspro").PersistKeysToAzureBlobStorage(provider =>
        {
            var container = provider.GetRequiredService<StorageAccount>().Container("keys");
            container.CreateIfNotExists();
            return container.GetBlobClient("data-protection.xml");
        });
        services.AddAntiforgery(options =>
        {
            (options.Cookie.Name, options.FormFieldName, options.HeaderName) = ("raspro-form", "csrf", "X-CSRF-Token");

            // Strict would leave it out when a link in a text is opened, and a new one would spoil forms in other tabs.
            (options.Cookie.SameSite, options.Cookie.SecurePolicy, options.SuppressXFrameOptionsHeader) =
                (SameSiteMode.Lax, CookieSecurePolicy.SameAsRequest, true);
        });
        services.AddAuthentication(EitherScheme)
            .AddPolicyScheme(EitherScheme, null, options =>
                options.ForwardDefaultSelector = context => context.Request.Headers.Authorization.Count > 0 ? BearerTokenHandler.SchemeName : Sessions.Scheme)
            .AddScheme<AuthenticationSchemeOptions, BearerTokenHandler>(BearerTokenHandler.SchemeName, null)
            .AddCookie(
                Sessions.Scheme, options => (options.Cookie.Name, options.SlidingExpiration, options.EventsType) = ("raspro-session", false, typeof(Sessions)));
        StaffIssuer.Add(services);

        // A route that names no rule is refused to everyone.
        services.AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAssertion(_ => false).Build());
    }
}
