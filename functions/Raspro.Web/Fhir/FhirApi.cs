using Microsoft.AspNetCore.Routing;

namespace Raspro.Web.Fhir;

internal static class FhirApi
{
    public static void Map(IEndpointRouteBuilder routes) => _ = routes;
}
