using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Web.Access;
using Raspro.Web.Api;
using Raspro.Web.Local;
using Raspro.Web.Webhooks;

namespace Raspro.Web;

/// <summary>The one set of routes that both hosts serve.</summary>
public static class RasproWeb
{
    public static IServiceCollection AddRasproWeb(this IServiceCollection services)
    {
        services.AddSingleton<Pipeline.Audit.AuditLog>();
        services.AddRouting().AddEndpointsApiExplorer().AddOpenApi();
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(options =>
        {
            var json = options.SerializerOptions;
            (json.AllowTrailingCommas, json.ReadCommentHandling, json.MaxDepth) = (true, JsonCommentHandling.Skip, 32);

            // Keeps the plus signs of symbols and phone numbers readable. Every reply is marked as JSON and not to be sniffed.
            json.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
            json.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase));
        });
        services.AddAuthentication(BearerTokenHandler.SchemeName).AddScheme<AuthenticationSchemeOptions, BearerTokenHandler>(BearerTokenHandler.SchemeName, null);

        // A route that names no rule is refused to everyone.
        services.AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAssertion(_ => false).Build());
        return services;
    }

    /// <param name="app">A host's pipeline, or one built for the Functions HTTP trigger.</param>
    /// <param name="local">Adds the <c>/local</c> routes. Only the local host may.</param>
    public static IApplicationBuilder UseRasproWeb(this IApplicationBuilder app, bool local = false) => app
        .UseMiddleware<Problems>()
        .UseRouting()
        .Use(Problems.AnswerUnroutedAsync)
        .UseAuthentication()
        .UseAuthorization()
        .UseEndpoints(routes =>
        {
            routes.MapOpenApi().AllowAnonymous();
            var api = routes.MapGroup("/api/v1");
            RosterApi.Map(api);
            PatientDataApi.Map(api);
            MeasuringApi.Map(api);
            PlansApi.Map(api);
            AlertsApi.Map(api);
            OperationsApi.Map(api);
            Fhir.FhirApi.Map(routes);
            Operations.OperationsRoutes.Map(routes);
            SmsWebhooks.Map(routes);
            if (local)
            {
                LocalPhoneApi.Map(routes);
            }
        });
}
