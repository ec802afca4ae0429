using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Azure.Functions.Worker;
using Raspro.Web;

namespace Raspro.Functions;

/// <summary>The same routes as the local host serves, built once.</summary>
public sealed class WebPipeline
{
    public WebPipeline(IServiceProvider services)
    {
        var app = new ApplicationBuilder(services);
        app.UseRasproWeb();
        Serve = app.Build();
    }

    public RequestDelegate Serve { get; }
}

public sealed class WebTrigger(WebPipeline pipeline)
{
    /// <summary>Anonymous to the host, because the routes check their own tokens and signatures.</summary>
    [Function(nameof(Web))]
    public Task Web([HttpTrigger(AuthorizationLevel.Anonymous, Route = "{*path}")] HttpRequest request)
    {
        // Routing has already matched this catch-all, and would not match again while that stands.
        request.HttpContext.SetEndpoint(null);
        request.RouteValues.Clear();
        return pipeline.Serve(request.HttpContext);
    }
}
