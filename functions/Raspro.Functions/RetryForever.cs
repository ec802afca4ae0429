using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;

namespace Raspro.Functions;

/// <summary>
/// Makes the host retry a failed telemetry batch until it is stored; otherwise it would checkpoint past it.
/// Worker extension 5.1.0 does not allow the retry attributes, so the policy goes straight into the metadata.
/// </summary>
internal sealed class RetryForever : IFunctionMetadataTransformer
{
    public string Name => nameof(RetryForever);

    public void Transform(IList<IFunctionMetadata> original) =>
        ((DefaultFunctionMetadata)original.Single(function => function.Name == nameof(TelemetryTrigger.Quantize))).Retry = new DefaultRetryOptions
        {
            MaxRetryCount = -1,
            MinimumInterval = TimeSpan.FromSeconds(1),
            MaximumInterval = TimeSpan.FromSeconds(15),
        };
}
