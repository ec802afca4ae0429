using Hl7.Fhir.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline;
using Raspro.Web.Access;

namespace Raspro.Web.Fhir;

/// <summary>A read-only FHIR R4 server. Its capability statement describes it, so it is left out of the OpenAPI document.</summary>
internal static class FhirApi
{
    public const string Root = "/fhir";

    public static void Map(IEndpointRouteBuilder routes)
    {
        var fhir = routes.MapGroup(Root).For(Role.Operator, Role.Physician, Role.Patient).ExcludeFromDescription().AddEndpointFilter(FhirReply.FilterAsync);
        fhir.MapGet("/metadata", (HttpRequest request) => Capabilities.Describe(BaseUrl(request)));
        fhir.MapGet("/Patient/{id}", Patients.ReadAsync);
        fhir.MapGet("/Patient", Patients.SearchAsync);
        fhir.MapPost("/Patient/_search", Patients.SearchAsync);
        fhir.MapGet("/Observation/{id}", ObservationSearch.ReadAsync);
        fhir.MapGet("/Observation", ObservationSearch.SearchAsync);
        fhir.MapPost("/Observation/_search", ObservationSearch.SearchAsync);
        fhir.Map("/{**rest}", Unsupported);
    }

    public static string BaseUrl(HttpRequest request) =>
        (request.HttpContext.RequestServices.GetRequiredService<RasproOptions>().PublicUrl is { } root
            ? root.AbsoluteUri.TrimEnd('/')
            : $"{request.Scheme}://{request.Host}{request.PathBase}") + Root;

    private static IResult Unsupported(HttpRequest request)
    {
        if (HttpMethods.IsGet(request.Method))
        {
            return FhirReply.Error(
                404, $"This server reads and searches Patient and Observation. See {Root}/metadata.", OperationOutcome.IssueType.NotSupported);
        }

        request.HttpContext.Response.Headers.Allow = HttpMethods.Get;
        return FhirReply.Error(405, "This server is read-only.");
    }
}
