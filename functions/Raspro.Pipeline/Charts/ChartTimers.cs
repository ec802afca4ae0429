using Raspro.Clinical.Alerts;

namespace Raspro.Pipeline.Charts;

/// <summary>What the passing of time does to a chart, and when it next will.</summary>
internal static class ChartTimers
{
    // Work that was handed to a queue and has not come back by then is handed over again.
    private static readonly TimeSpan ResendWindowsAfter = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan ResendTextsAfter = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(10);
    private const double LongestMessageGapSeconds = 120;

    public static void CloseIdleWindows(ChartEdit edit)
    {
        if (CloseAt(edit) <= edit.Now)
        {
            edit.Chart.Intake.ClosedUntilMs = edit.Plan.WindowStart((edit.Now - Slack).ToUnixTimeMilliseconds());
        }
    }

    /// <summary>Runs last in every edit.</summary>
    public static void Schedule(ChartEdit edit)
    {
        var (chart, intake) = (edit.Chart, edit.Chart.Intake);
        if (!intake.HasClosedWindows)
        {
            intake.SummarizeQueuedAt = null;
        }
        else if (intake.SummarizeQueuedAt is null || intake.SummarizeQueuedAt + ResendWindowsAfter <= edit.Now)
        {
            (intake.SummarizeQueuedAt, edit.Summarize) = (edit.Now, true);
        }

        DateTimeOffset?[] times =
        [
            CloseAt(edit),
            intake.SummarizeQueuedAt + ResendWindowsAfter,
            chart.NeedsNotify ? edit.Now + ResendTextsAfter : null,
            edit.Monitor.NextDueAt(),
        ];
        chart.DueAt = times.Min();

        var monitoring = edit.Plan.Monitoring;
        var isWatched = chart.Devices.Values.Any(device => device.Paired) && chart.Monitor.Find(AlertKind.Silence) is null;
        var allSilentMs = isWatched ? chart.Monitor.HeardMs + monitoring.SilentAfterMs : null;
        chart.SilentAt = edit.Monitor.SilenceDueAt();
        chart.OverdueAt = allSilentMs is { } atMs ? DateTimeOffset.FromUnixTimeMilliseconds(atMs).AddMinutes(-monitoring.GraceMinutes / 2) : null;
    }

    // A window waits for the device's next message, which may hold its last readings.
    private static DateTimeOffset? CloseAt(ChartEdit edit)
    {
        var intake = edit.Chart.Intake;
        var closedUntil = intake.ClosedUntilMs ?? long.MinValue;
        if (intake.Pending.Where(span => span.ToMs > closedUntil).Min(span => (long?)Math.Max(span.FromMs, closedUntil)) is not { } openMs)
        {
            return null;
        }

        var end = DateTimeOffset.FromUnixTimeMilliseconds(edit.Plan.WindowStart(openMs) + edit.Plan.WindowMs);
        var nextMessage = intake.LastMessageAt?.AddSeconds(intake.MessageGapSeconds <= LongestMessageGapSeconds ? intake.MessageGapSeconds : 0);
        return (nextMessage > end ? nextMessage : end) + Slack;
    }
}
