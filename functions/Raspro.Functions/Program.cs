using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Raspro.Functions;
using Raspro.Pipeline;
using Raspro.Web;

var builder = FunctionsApplication.CreateBuilder(args);
builder.ConfigureFunctionsWebApplication();
builder.Services.AddRaspro(builder.Configuration);
builder.Services.AddRasproWeb();
builder.Services.AddSingleton<WebPipeline>();
builder.Services.AddSingleton<IFunctionMetadataTransformer, RetryForever>();
await builder.Build().RunAsync();
