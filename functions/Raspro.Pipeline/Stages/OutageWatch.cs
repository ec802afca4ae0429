using Microsoft.Extensions.Logging;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;
using static System.FormattableString;

namespace Raspro.Pipeline.Stages;

/// <summary>What the sweep remembers between runs. <c>Notice</c> is an outage text that may not have been handed over yet.</summary>
public sealed record SweepState(
    DateTimeOffset LastRunAt, DateTimeOffset? OutageSince = null, DateTimeOffset? HoldSilenceUntil = null, string? Notice = null)
{
    /// <summary>The last look for an outage, by the sweep or by a timer that found the sweep late.</summary>
    public DateTimeOffset? CheckedAt { get; init; }

    /// <summary>When the sweep last had to run a timer whose message had not come.</summary>
    public DateTimeOffset? TimerMissedAt { get; init; }

    /// <summary>The hub partitions whose patients' silence is held. Null holds everyone's.</summary>
    public IReadOnlyList<string>? HeldPartitions { get; init; }
}

/// <summary>Tells our own outage from patients falling silent, so that it causes one notice and not a text for each patient.</summary>
public sealed class OutageWatch(
    Tables tables, HubHeartbeats heartbeats, Roster roster, TextSender sender, RasproOptions options, TimeProvider clock,
    ILogger<OutageWatch> log)
{
    public const string Partition = "sweep";

    // Fewer silent patients than this are few enough to name, whatever the cause.
    private const int FewestPatients = 10;
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan CatchUp = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(1);

    // A partition is quiet when it has missed two heartbeats.
    private static readonly TimeSpan QuietAfter = TimeSpan.FromMinutes(1);

    // Patients who fell overdue this long before an outage was noticed count toward it.
    private static readonly TimeSpan Onset = TimeSpan.FromMinutes(10);

    // After this, each patient really has gone unmonitored for long, and their physician must know.
    private static readonly TimeSpan LongestHold = TimeSpan.FromHours(1);

    /// <summary>Records this sweep, and returns the time of the one before, if there was one.</summary>
    internal async Task<DateTimeOffset?> SweepAsync(CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        var row = await tables.Sweep.FindRowAsync(Partition, Tables.Only, cancel);
        await CheckAsync(row, lastRunAt: now, now, cancel);
        return row?.Value.LastRunAt;
    }

    /// <summary>Until when the silence of a patient in a hub partition may be the service's own fault. Null when it counts now.</summary>
    internal async Task<DateTimeOffset?> HoldAsync(string? hubPartition, CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        if (await tables.Sweep.FindRowAsync(Partition, Tables.Only, cancel) is not { Value: var state } row)
        {
            return null;
        }

        // When the service comes back from a pause, timers may run before the first sweep does.
        if (now - (state.CheckedAt ?? state.LastRunAt) >= StaleAfter)
        {
            state = await CheckAsync(row, state.LastRunAt, now, cancel);
        }

        var isAffected = state.HeldPartitions is not { } held || (hubPartition is not null && held.Contains(hubPartition));
        return isAffected && state.HoldSilenceUntil > now ? state.HoldSilenceUntil : null;
    }

    private static Stoppage Count(Dictionary<string, HubHeartbeat> hub, DateTimeOffset from, DateTimeOffset now)
    {
        var stoppage = new Stoppage();
        foreach (var (partition, heartbeat) in hub.Where(pair => now - pair.Value.HeardAt >= QuietAfter))
        {
            var expected = heartbeat.Expected.Where(patients => patients.OverdueAt >= from).ToList();
            var overdue = expected.Where(patients => patients.OverdueAt <= now).Sum(patients => patients.Count);
            stoppage.Overdue += overdue;
            if (overdue > 0 && overdue * 2 >= expected.Sum(patients => patients.Count))
            {
                stoppage.Partitions.Add(partition);
                stoppage.InPartitions += overdue;
            }
        }

        return stoppage;
    }

    private async Task<SweepState> CheckAsync(Row<SweepState>? row, DateTimeOffset lastRunAt, DateTimeOffset now, CancellationToken cancel)
    {
        var last = row?.Value ?? new SweepState(now);
        var state = Judge(last, await heartbeats.ReadAsync(cancel), now) with { LastRunAt = lastRunAt, CheckedAt = now };

        // Another worker that wrote first has made the same decision.
        if (await tables.Sweep.TryWriteAsync(Partition, Tables.Only, state, row?.ETag, cancel) is { } etag && state.Notice is { } notice)
        {
            log.LogError("Outage: {Notice}", notice);
            await SendAsync(notice, now, cancel);
            await tables.Sweep.TryWriteAsync(Partition, Tables.Only, state with { Notice = null }, etag, cancel);
        }

        return state;
    }

    private static SweepState Judge(SweepState last, Dictionary<string, HubHeartbeat> hub, DateTimeOffset now)
    {
        var checkedAt = last.CheckedAt ?? last.LastRunAt;
        var since = last.OutageSince ?? now;
        var isYoung = now - since < LongestHold;
        var stoppage = Count(hub, (isYoung && since < checkedAt ? since : checkedAt) - Onset, now);
        var paused = now - checkedAt >= Pause;
        if (!paused && stoppage.InPartitions < FewestPatients)
        {
            return last.HoldSilenceUntil > now ? last : last with { OutageSince = null, HoldSilenceUntil = null, HeldPartitions = null };
        }

        // A partition that has recovered stays held while its backlog is read.
        var alreadyHeld = last.HoldSilenceUntil > now ? last.HeldPartitions : [];
        var cause = paused ? Invariant($"processing paused for {(now - checkedAt).TotalMinutes:0} min") : "readings have stopped arriving";
        var notice = Invariant($"OUTAGE {now.UtcDateTime:HH:mm} UTC: Raspro {cause}. {stoppage.Overdue} patient(s) not monitored, ")
            + "so alerts may be late. Check the service.";
        return last with
        {
            OutageSince = since,
            HoldSilenceUntil = paused ? now + CatchUp : new[] { now + CatchUp, since + LongestHold }.Min(),
            HeldPartitions = paused || alreadyHeld is null ? null : [.. alreadyHeld.Union(stoppage.Partitions)],
            Notice = last.OutageSince is null && stoppage.Overdue > 0 ? notice : last.Notice,
        };
    }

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

    private sealed class Stoppage
    {
        /// <summary>Patients who are overdue in quiet partitions.</summary>
        public int Overdue { get; set; }

        /// <summary>The quiet partitions in which at least half of the patients are overdue.</summary>
        public List<string> Partitions { get; } = [];

        public int InPartitions { get; set; }
    }
}
