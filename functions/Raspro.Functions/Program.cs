using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Raspro.Functions;
using Raspro.Pipeline;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;
using Raspro.Web;
using Raspro.Web.Api;

var builder = FunctionsApplication.CreateBuilder(args);
if (Settings.Problems(builder.Configuration, inAzure: true) is [_, ..] problems)
{
    // The host copies standard error to its log.
    await Console.Error.WriteLineAsync($"Raspro cannot start. Error in its settings: {string.Join(' ', problems)}");
    return 2;
}

// Below this level ASP.NET Core logs each URL, with its query.
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
builder.ConfigureFunctionsWebApplication();
builder.Services.AddRaspro(builder.Configuration).AddRasproExport(builder.Configuration);
builder.Services.AddRasproWeb();
builder.Services.AddSingleton<WebPipeline>();
builder.Services.AddSingleton<IFunctionMetadataTransformer, RetryForever>();
var host = builder.Build();

// The worker is the first hosted service to start, and would take work before the tables exist.
await host.Services.GetRequiredService<StorageSetup>().StartAsync(CancellationToken.None);
await host.RunAsync();
return 0;
