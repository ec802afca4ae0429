using Azure.Core;
using Azure.Core.Pipeline;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Alerting;

/// <summary>Lets a test step in before the next storage call of one kind, as <see cref="StorageCall.Kind"/> names it.</summary>
internal sealed class StorageHook : HttpPipelinePolicy
{
    private Step? next;

    public ClinicSetup Setup => new() { Services = services => services.AddSingleton<HttpPipelinePolicy>(this) };

    public bool HasRun => next is null;

    public void Before(string kind, Func<Task> act) => next = new Step(kind, act);

    public override void Process(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline) => ProcessNext(message, pipeline);

    public override async ValueTask ProcessAsync(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline)
    {
        if (next is { } step && step.Kind == StorageCall.Kind(message.Request))
        {
            next = null;
            await step.Act();
        }

        await ProcessNextAsync(message, pipeline);
    }

    private sealed record Step(string Kind, Func<Task> Act);
}
