using System.Collections.Concurrent;
using Raspro.Clinical.Alerts.Telling;
using Raspro.Clinical.Texts;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;
using static System.FormattableString;

namespace Raspro.Pipeline.Messaging;

/// <summary>The date, on a physician's clock, of their last round.</summary>
public sealed record HeldRound(DateOnly Date);

/// <summary>Sends each physician one text a day about what was not texted: neediest patient first, and none when there is nothing to say.</summary>
public sealed class DailyRounds(Tables tables, Roster roster, TriageList triage, TextSender sender, TimeProvider clock)
{
    private const string Partition = "physician";
    private const int PhysiciansAtOnce = 16;

    // Physicians' hours are whole minutes, so looking more often would only cost reads.
    private static readonly TimeSpan LookEvery = TimeSpan.FromMinutes(1);

    // After an outage a round is still sent this much later. Past that it would come at an hour that nobody chose.
    private static readonly TimeSpan LatestAfter = TimeSpan.FromHours(4);

    // It only saves reads: the table says which rounds were held.
    private readonly ConcurrentDictionary<string, DateOnly> known = [];
    private DateTimeOffset lookedAt;

    /// <summary>The text of a round, or null. Each patient is in the round of their first physician.</summary>
    internal static string? Write(List<TriageEntry> neediestFirst, DateTimeOffset now)
    {
        List<string> lines = [];
        foreach (var entry in neediestFirst)
        {
            if (RoundLine.Pick(entry.Round ?? [], now) is { } line)
            {
                lines.Add($"{entry.PatientId} {line.Words}");
            }
        }

        var head = lines.Count == 1 ? "ROUND, 1 patient: " : Invariant($"ROUND, {lines.Count} patients: ");
        return lines.Count == 0 ? null : Gsm7.Fit(head, lines, "; ", ". Reply LIST, or MORE with a number");
    }

    /// <summary>Holds the rounds that are due. Safe to repeat, and to run on several workers.</summary>
    internal async Task HoldAsync(CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        if (now - lookedAt < LookEvery)
        {
            return;
        }

        var options = new ParallelOptions { MaxDegreeOfParallelism = PhysiciansAtOnce, CancellationToken = cancel };
        await Parallel.ForEachAsync(roster.ListPhysiciansAsync(cancel), options, async (physician, _) =>
        {
            if (DueDate(physician, now) is { } date && known.GetValueOrDefault(physician.Id) < date)
            {
                await HoldAsync(physician, date, now, cancel);
            }
        });
        lookedAt = now;
    }

    private static DateOnly? DueDate(Physician physician, DateTimeOffset now)
    {
        var local = TimeZoneInfo.ConvertTime(now, physician.Zone()).DateTime;
        var since = TimeOnly.FromDateTime(local) - (physician.RoundAt ?? RoundLine.UsualTime);
        return since < LatestAfter ? DateOnly.FromDateTime(local - since) : null;
    }

    private async Task HoldAsync(Physician physician, DateOnly date, DateTimeOffset now, CancellationToken cancel)
    {
        if (!((await tables.Rounds.FindAsync(Partition, physician.Id, cancel))?.Date >= date))
        {
            if (Write(await triage.ReadLeadAsync(physician.Id, cancel), now) is { } body)
            {
                await sender.SendAsync(new Text(StoredJson.Hash(Invariant($"round {physician.Id} {date:O}")), physician.Phone, body), cancel);
            }

            await tables.Rounds.PutAsync(Partition, physician.Id, new HeldRound(date), cancel);
        }

        known[physician.Id] = date;
    }
}
