using Raspro.Clinical.Alerts;
using Raspro.Pipeline.Alerts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>Keeps a chart under Table Storage's 1 MB for a row, however much arrives at once and however long Notify is down.</summary>
public sealed class ChartBounds(AlertHistory history, ReadingLog log)
{
    /// <summary>Of JSON. Table Storage counts two bytes for each, which leaves a fifth of the row spare.</summary>
    public const int MostCharacters = 400_000;

    private const int MostSteps = 100;
    private const int MostTexts = 50;

    internal async Task EnforceAsync(Chart chart, CancellationToken cancel)
    {
        if (chart.Steps.Count > MostSteps)
        {
            await history.FileAsync(chart, cancel);
            chart.Steps.Clear();
            chart.Ended.Clear();
        }

        if (chart.Outbox.Count > MostTexts)
        {
            DropSuperseded(chart.Outbox);
        }

        // Only one very large message gets here. Its readings are in the table a moment before the chart says so.
        if (chart.Intake.Recent.Length > ReadingLog.MostRecentBytes && StoredJson.Write(chart).Length > MostCharacters)
        {
            await log.MoveAsync(chart, long.MaxValue, cancel);
        }
    }

    // Each person keeps the newest text about each alert, which tells its present state. Past that, the oldest of the least urgent go.
    private static void DropSuperseded(List<OutboxText> outbox)
    {
        var kept = outbox.AsEnumerable().Reverse()
            .DistinctBy(text => (text.AlertId, text.Recipient, text.Purpose))
            .OrderByDescending(text => text.Rank)
            .Take(MostTexts)
            .ToHashSet();
        outbox.RemoveAll(text => !kept.Contains(text));
    }
}
