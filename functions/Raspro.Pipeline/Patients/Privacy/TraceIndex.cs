using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients.Privacy;

public enum TraceKind
{
    /// <summary>The key of a number, in the tables of phones, texts and sign-ins.</summary>
    Phone,

    Device,

    ReplyCode,
}

/// <summary>Points at a place in a shared table that may hold something of a patient's.</summary>
public sealed record Trace(TraceKind Kind, string Key);

/// <summary>
/// Lets export and erasure read only a patient's own part of the shared tables. Each trace is written before the row that it points at,
/// so a crash can leave one too many and never one too few.
/// </summary>
public sealed class TraceIndex(Tables tables)
{
    internal Task AddAsync(string patientId, TraceKind kind, string key, CancellationToken cancel) =>
        tables.Traces.PutAsync(patientId, $"{kind}-{key}", new Trace(kind, key), cancel);

    /// <summary>A physician's former number still has the texts about their patients.</summary>
    internal Task AddFormerPhoneAsync(string physicianId, string phoneKey, CancellationToken cancel) =>
        AddAsync(OfPhysician(physicianId), TraceKind.Phone, phoneKey, cancel);

    internal ValueTask<List<string>> ReadAsync(string patientId, TraceKind kind, CancellationToken cancel) =>
        tables.Traces.RangeAsync(patientId, $"{kind}-", $"{kind}-{RowKeys.Last}", cancel).Select(row => row.Value.Key).ToListAsync(cancel);

    internal ValueTask<List<string>> FormerPhonesAsync(string physicianId, CancellationToken cancel) =>
        ReadAsync(OfPhysician(physicianId), TraceKind.Phone, cancel);

    // No patient's id can start with @.
    private static string OfPhysician(string physicianId) => $"@{physicianId}";
}
