using Microsoft.Azure.Functions.Worker;
using Raspro.Pipeline.Stages;

namespace Raspro.Functions;

/// <summary>A function for each queue, so that each stage scales and retries alone.</summary>
public sealed class QueueTriggers(StageRouter router)
{
    [Function(nameof(Summarize))]
    public Task Summarize([QueueTrigger(QueueNames.Summarize)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Summarize, message, cancellation);

    [Function(nameof(Score))]
    public Task Score([QueueTrigger(QueueNames.Score)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Score, message, cancellation);

    [Function(nameof(Assess))]
    public Task Assess([QueueTrigger(QueueNames.Assess)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Assess, message, cancellation);

    [Function(nameof(Notify))]
    public Task Notify([QueueTrigger(QueueNames.Notify)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Notify, message, cancellation);

    [Function(nameof(UrgentNotify))]
    public Task UrgentNotify([QueueTrigger(QueueNames.UrgentNotify)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.UrgentNotify, message, cancellation);

    [Function(nameof(Timers))]
    public Task Timers([QueueTrigger(QueueNames.Timers)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Timers, message, cancellation);

    [Function(nameof(UrgentTimers))]
    public Task UrgentTimers([QueueTrigger(QueueNames.UrgentTimers)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.UrgentTimers, message, cancellation);

    [Function(nameof(Retrain))]
    public Task Retrain([QueueTrigger(QueueNames.Retrain)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.Retrain, message, cancellation);

    [Function(nameof(SmsEvents))]
    public Task SmsEvents([QueueTrigger(QueueNames.SmsEvents)] string message, CancellationToken cancellation) =>
        router.RunAsync(QueueNames.SmsEvents, message, cancellation);
}
