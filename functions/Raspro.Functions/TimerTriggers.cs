using Microsoft.Azure.Functions.Worker;
using Raspro.Pipeline.Stages;

namespace Raspro.Functions;

/// <summary>Both find whatever is due, so a missed run needs no making up, and the host need not track them.</summary>
public sealed class TimerTriggers(SweepStage sweep, RetrainStage retrain)
{
    [Function(nameof(Sweep))]
    public Task Sweep([TimerTrigger("*/10 * * * * *", UseMonitor = false)] TimerInfo timer, CancellationToken cancellation) => sweep.RunAsync(cancellation);

    [Function(nameof(ScheduleRetraining))]
    public Task ScheduleRetraining([TimerTrigger("0 17 * * * *", UseMonitor = false)] TimerInfo timer, CancellationToken cancellation) => retrain.ScheduleAsync(cancellation);
}
