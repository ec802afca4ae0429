using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Raspro.Journey.Tests.Operations;

/// <summary>An HTTP server on a free loopback port.</summary>
internal abstract class LoopbackServer : IAsyncDisposable
{
    private WebApplication app = null!;

    public string Url => app.Urls.Single();

    public static async Task<T> StartAsync<T>()
        where T : LoopbackServer, new()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        var server = new T();
        server.app = builder.Build();
        server.app.Run(async context => await server.AnswerAsync(context, await BinaryData.FromStreamAsync(context.Request.Body)));
        await server.app.StartAsync();
        return server;
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    protected abstract Task AnswerAsync(HttpContext context, BinaryData body);
}
