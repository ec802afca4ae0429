using Azure.Data.Tables;
using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;
using static System.FormattableString;

namespace Raspro.Pipeline.Stages;

/// <summary>What the sweep remembers between runs. <c>Notice</c> is an outage text that may not have been handed over yet.</summary>
public sealed record SweepState(DateTimeOffset LastRunAt, DateTimeOffset? OutageSince = null, DateTimeOffset? HoldSilenceUntil = null, string? Notice = null);

/// <summary>Tells our own outage from patients falling silent, so that it causes one notice and not a text for each patient.</summary>
public sealed class OutageWatch(Tables tables, Roster roster, TextSender sender, RasproOptions options, ILogger<OutageWatch> log)
{
    public const string Partition = "sweep";

    // Fewer silent patients than this are few enough to name, whatever the cause.
    private const int FewestPatients = 10;
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan CatchUp = TimeSpan.FromMinutes(5);

    // After this, each patient really has gone unmonitored for long, and their physician must know.
    private static readonly TimeSpan LongestHold = TimeSpan.FromHours(1);

    /// <summary>Records this sweep, and returns whether it may raise silence alerts.</summary>
    internal async Task<bool> CheckAsync(DateTimeOffset now, CancellationToken cancel)
    {
        var row = await tables.Sweep.FindRowAsync(Partition, Tables.Only, cancel);
        var last = row?.Value ?? new SweepState(now);
        var paused = now - last.LastRunAt >= Pause;
        var overdue = await CountAsync($"{ChartColumns.OverdueAt} le '{RowKeys.Time(now)}'", cancel);
        var widespread = overdue >= FewestPatients && overdue * 2 >= await CountAsync($"{ChartColumns.OverdueAt} lt '{RowKeys.Last}'", cancel);
        var state = last with { LastRunAt = now };
        if (paused || widespread)
        {
            var since = last.OutageSince ?? now;
            state = state with { OutageSince = since, HoldSilenceUntil = paused || now - since < LongestHold ? now + CatchUp : null };
            if (last.OutageSince is null && overdue > 0)
            {
                log.LogError("Outage: readings are overdue for {Count} patients", overdue);
                var cause = paused ? Invariant($"processing paused for {(now - last.LastRunAt).TotalMinutes:0} min") : "readings have stopped arriving";
                state = state with
                {
                    Notice = Invariant(
                        $"OUTAGE {now.UtcDateTime:HH:mm} UTC: Raspro {cause}. {overdue} patient(s) not monitored, so alerts may be late. Check the service."),
                };
            }
        }
        else if (!(state.HoldSilenceUntil > now))
        {
            state = state with { OutageSince = null, HoldSilenceUntil = null };
        }

        // Another sweep that wrote first has made the same decision.
        if (await tables.Sweep.TryWriteAsync(Partition, Tables.Only, state, row?.ETag, cancel) is { } etag && state.Notice is { } notice)
        {
            await SendAsync(notice, now, cancel);
            await tables.Sweep.TryWriteAsync(Partition, Tables.Only, state with { Notice = null }, etag, cancel);
        }

        return !(state.HoldSilenceUntil > now);
    }

    private ValueTask<int> CountAsync(string filter, CancellationToken cancel) =>
        tables.Charts.Client.QueryAsync<TableEntity>(filter, select: ["RowKey"], cancellationToken: cancel).CountAsync(cancel);

    // With no fallback number, the physicians are the only people whom the service can tell.
    private async Task SendAsync(string notice, DateTimeOffset now, CancellationToken cancel)
    {
        List<string> numbers = options.Fallback() is { } fallback
            ? [fallback]
            : await roster.ListPhysiciansAsync(cancel).Select(physician => physician.Phone).Distinct().ToListAsync(cancel);
        foreach (var number in numbers)
        {
            await sender.SendAsync(new Text(StoredJson.Hash(RowKeys.Time(now)[..8] + notice), number, notice) { Rank = 3 }, cancel);
        }
    }
}
