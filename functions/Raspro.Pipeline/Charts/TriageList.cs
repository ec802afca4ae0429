using Azure.Data.Tables;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>Patients, neediest first. It reads one column of the charts, so it does not grow with history.</summary>
public sealed class TriageList(Tables tables)
{
    public static List<TriageEntry> NeediestFirst(IEnumerable<TriageEntry> entries) =>
        [.. entries.OrderByDescending(entry => entry.Level).ThenByDescending(entry => entry.Ami).ThenBy(entry => entry.PatientId, StringComparer.Ordinal)];

    /// <summary>One physician's patients, or with null everyone.</summary>
    public async Task<List<TriageEntry>> ReadAsync(string? physicianId, CancellationToken cancel)
    {
        var filter = physicianId is null ? null : string.Join(
            " or ",
            Enumerable.Range(0, Profile.MaxPhysicians).Select(place => ChartColumns.Physician(place) + TableClient.CreateQueryFilter($" eq {physicianId}")));
        var entries = await tables.Charts.Client.QueryAsync<TableEntity>(filter, select: [ChartColumns.Triage], cancellationToken: cancel)
            .Select(entity => StoredJson.Read<TriageEntry>(entity.GetString(ChartColumns.Triage)))
            .ToListAsync(cancel);
        return NeediestFirst(entries);
    }
}
