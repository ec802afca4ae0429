using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Messaging.Replies;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Operations;

namespace Raspro.Pipeline.Stages;

/// <summary>Gives a queue message to its stage. It throws when the message should be tried again.</summary>
public sealed class StageRouter(IServiceProvider services, StageQueues queues, ILogger<StageRouter> log)
{
    // Few at a time: a burst of closing windows must leave storage free for a critical message.
    private const int PatientsAtOnce = 2;

    public Task RunAsync(string queueName, string message, CancellationToken cancel) => queueName switch
    {
        QueueNames.Summarize => RunAsync<string, WindowJob>(
            queueName, message, Get<SummarizeStage>().RunAsync, jobs => queues.SendAsync(QueueNames.Score, jobs, cancel), cancel),
        QueueNames.Score => RunAsync<WindowJob, WindowJob>(
            queueName, message, Get<ScoreStage>().RunAsync, jobs => queues.SendAsync(QueueNames.Assess, jobs, cancel), cancel),
        QueueNames.Assess => RunAsync<WindowJob, Charts.SavedChart>(
            queueName, message, Get<AssessStage>().RunAsync, saved => queues.SendOnAsync(saved, cancel), cancel),
        QueueNames.Notify => RunAsync<string, Charts.SavedChart>(
            queueName, message, Get<NotifyStage>().RunAsync, saved => queues.SendOnAsync(saved, cancel), cancel),
        QueueNames.Retrain => RunAsync<string, Charts.SavedChart>(
            queueName, message, Get<RetrainStage>().RunAsync, saved => queues.SendOnAsync(saved, cancel), cancel),
        QueueNames.SmsEvents => Get<SmsInbox>().ReceiveAsync(AcsEvents.Parse(message).Events, cancel),
        _ => throw new ArgumentOutOfRangeException(nameof(queueName), queueName, "No stage reads this queue."),
    };

    private T Get<T>()
        where T : notnull => services.GetRequiredService<T>();

    private async Task RunAsync<TItem, TResult>(
        string queue, string message, Func<TItem, CancellationToken, Task<TResult?>> stage, Func<List<TResult>, Task> sendOn, CancellationToken cancel)
        where TResult : class
    {
        var (items, trace) = StageQueues.Read<TItem>(message);
        using var activity = Instruments.Traces.StartActivity(queue, ActivityKind.Consumer, trace);
        ConcurrentQueue<TResult> results = [];
        ConcurrentQueue<(TItem Item, Exception Error)> failures = [];
        await Parallel.ForEachAsync(items, new ParallelOptions { MaxDegreeOfParallelism = PatientsAtOnce, CancellationToken = cancel }, async (item, _) =>
        {
            try
            {
                if (await stage(item, cancel) is { } result)
                {
                    results.Enqueue(result);
                }
            }
            catch (Exception error) when (!cancel.IsCancellationRequested)
            {
                failures.Enqueue((item, error));
            }
        });
        await sendOn([.. results]);

        // A patient who fails goes round again alone, so the others are neither held nor repeated.
        foreach (var (item, error) in failures)
        {
            if (items.Count == 1)
            {
                activity?.SetStatus(ActivityStatusCode.Error);
                ExceptionDispatchInfo.Throw(error);
            }

            log.LogWarning(error, "One patient failed in {Queue} and will be tried again", queue);
            await queues.SendAsync(queue, [item], cancel);
        }
    }
}
