using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline.Charts;
using Raspro.Web.Api;

namespace Raspro.Web.Access;

/// <summary>The chart that a route's <c>{id}</c> names. Someone else's patient looks the same as one who does not exist.</summary>
internal sealed record VisibleChart(Chart Chart)
{
    public static async ValueTask<VisibleChart?> BindAsync(HttpContext context)
    {
        var id = Clinical.Ids.Require(context.Request.RouteValues["id"] as string, "id");
        var chart = await context.RequestServices.GetRequiredService<ChartStore>().FindAsync(id, context.RequestAborted);
        return chart is not null && Viewer.Of(context.User)?.MaySee(chart) == true ? new VisibleChart(chart) : throw new NotFoundException("There is no such patient.", "id");
    }
}
