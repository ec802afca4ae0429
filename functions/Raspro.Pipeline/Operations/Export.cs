using Azure.Core;
using Azure.Monitor.OpenTelemetry.Exporter;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Raspro.Pipeline.Operations;

/// <summary>
/// Sends <see cref="Instruments"/> to Application Insights or an OTLP collector, where a setting names one.
/// Nothing else is listened to: the spans of ASP.NET Core and HttpClient hold URLs, with their ids and webhook secrets.
/// </summary>
public static class Export
{
    public const string InsightsSetting = "APPLICATIONINSIGHTS_CONNECTION_STRING";
    public const string InsightsIdentitySetting = "APPLICATIONINSIGHTS_AUTHENTICATION_STRING";
    public const string CollectorSetting = "OTEL_EXPORTER_OTLP_ENDPOINT";

    public static IServiceCollection AddRasproExport(this IServiceCollection services, IConfiguration configuration)
    {
        var (insights, collector) = (configuration[InsightsSetting] is { Length: > 0 }, configuration[CollectorSetting] is { Length: > 0 });
        if (!insights && !collector)
        {
            return services;
        }

        var share = RasproOptions.From(configuration).TraceShare;
        var export = services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("raspro"))
            .WithMetrics(metrics => metrics.AddMeter(Instruments.Name))
            // By trace id alone: every stage then decides alike, whatever the Functions host made of its own span.
            .WithTracing(traces => traces.AddSource(Instruments.Name).SetSampler(new TraceIdRatioBasedSampler(share)));
        if (collector)
        {
            export.WithMetrics(metrics => metrics.AddOtlpExporter()).WithTracing(traces => traces.AddOtlpExporter());
        }

        if (insights)
        {
            services.AddOptions<AzureMonitorExporterOptions>().Configure<Func<TokenCredential>>((monitor, credential) =>
            {
                monitor.ConnectionString = configuration[InsightsSetting];
                monitor.Credential = configuration[InsightsIdentitySetting] is { Length: > 0 } ? credential() : null;
                (monitor.SamplingRatio, monitor.TracesPerSecond) = ((float)share, null);
            });
            export.WithMetrics(metrics => metrics.AddAzureMonitorMetricExporter()).WithTracing(traces => traces.AddAzureMonitorTraceExporter());
        }

        return services;
    }
}
