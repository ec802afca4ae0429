using Microsoft.AspNetCore.Routing;

namespace Raspro.Web.Operations;

internal static class OperationsRoutes
{
    public static void Map(IEndpointRouteBuilder routes) => _ = routes;
}
