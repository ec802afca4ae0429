using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Raspro.Functions;
using Raspro.Pipeline;
using Raspro.Pipeline.Storage;
using Raspro.Web;

var builder = FunctionsApplication.CreateBuilder(args);
builder.ConfigureFunctionsWebApplication();
builder.Services.AddRaspro(builder.Configuration);
builder.Services.AddRasproWeb();
builder.Services.AddSingleton<WebPipeline>();
builder.Services.AddSingleton<IFunctionMetadataTransformer, RetryForever>();
var host = builder.Build();

// The worker is the first hosted service to start, and would take work before the tables exist.
await host.Services.GetRequiredService<StorageSetup>().StartAsync(CancellationToken.None);
await host.RunAsync();
