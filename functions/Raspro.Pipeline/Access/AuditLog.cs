using Azure.Data.Tables;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Access;

/// <summary>Who asked for what. It holds ids and routes, never a name, a number or a value.</summary>
/// <param name="At">The service's time.</param>
/// <param name="Role">Operator, Physician or Patient.</param>
/// <param name="Who">Their id.</param>
/// <param name="Action">A request's method and path, or a few words.</param>
/// <param name="PatientId">Whose data it concerned, if one patient's.</param>
/// <param name="Refused">They may not see that patient.</param>
public sealed record AuditEntry(DateTimeOffset At, string Role, string Who, string Action, string? PatientId = null, bool Refused = false)
{
    internal static void AddColumns(AuditEntry entry, TableEntity entity) =>
        (entity[nameof(PatientId)], entity[nameof(Who)]) = (entry.PatientId ?? "", entry.Who);
}

public sealed class AuditLog(Tables tables)
{
    private int written;

    internal SpreadLog<AuditEntry> Log { get; } = new(tables.Audit, "entry");

    /// <summary>Entries that share a time keep the order in which one instance wrote them.</summary>
    public Task AddAsync(AuditEntry entry, CancellationToken cancel)
    {
        var order = uint.MaxValue - (uint)Interlocked.Increment(ref written);
        return PutAsync($"{RowKeys.NewestFirst(entry.At)}-{order:x8}{Guid.NewGuid():N}", entry, cancel);
    }

    /// <summary>For a page that refreshes itself: one entry stands for all that are equal within a period, and holds the time of the last.</summary>
    public Task AddRepeatingAsync(AuditEntry entry, TimeSpan period, CancellationToken cancel)
    {
        var periodStart = entry.At.AddTicks(-(entry.At.UtcTicks % period.Ticks));
        var hash = StoredJson.Hash(StoredJson.Write(entry with { At = default }));
        return PutAsync($"{RowKeys.NewestFirst(periodStart)}-{hash}", entry, cancel);
    }

    /// <summary>Newest first, from the given key on. A null filter takes everything.</summary>
    public IAsyncEnumerable<Row<AuditEntry>> ListAsync(string? patientId, string? who, string? fromKey, CancellationToken cancel)
    {
        var filter = (patientId is null ? "" : TableClient.CreateQueryFilter($" and PatientId eq {patientId}"))
            + (who is null ? "" : TableClient.CreateQueryFilter($" and Who eq {who}"));
        return Log.ListAsync(fromKey, patientId is "" ? null : patientId, filter, cancel);
    }

    private Task PutAsync(string key, AuditEntry entry, CancellationToken cancel) =>
        Log.PutAsync(entry.PatientId ?? entry.Who, key, entry, cancel);
}
