using Azure.Data.Tables;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>Patients, neediest first. It reads one column of the charts, so it does not grow with history.</summary>
public sealed class TriageList(Tables tables)
{
    private static readonly string[] Columns = ["Format", ChartColumns.Triage];

    public static List<TriageEntry> NeediestFirst(IEnumerable<TriageEntry> entries) =>
        [.. entries.OrderByDescending(entry => entry.Level).ThenByDescending(entry => entry.Ami).ThenBy(entry => entry.PatientId, StringComparer.Ordinal)];

    /// <summary>One physician's patients, or with null everyone.</summary>
    public Task<List<TriageEntry>> ReadAsync(string? physicianId, CancellationToken cancel)
    {
        var filter = physicianId is null ? null : string.Join(
            " or ",
            Enumerable.Range(0, Profile.MaxPhysicians).Select(place => ChartColumns.Physician(place) + TableClient.CreateQueryFilter($" eq {physicianId}")));
        return QueryAsync(filter, cancel);
    }

    /// <summary>The patients whose first physician this is.</summary>
    public Task<List<TriageEntry>> ReadLeadAsync(string physicianId, CancellationToken cancel) =>
        QueryAsync(ChartColumns.Physician(0) + TableClient.CreateQueryFilter($" eq {physicianId}"), cancel);

    private async Task<List<TriageEntry>> QueryAsync(string? filter, CancellationToken cancel)
    {
        var entries = await tables.Charts.Client.QueryAsync<TableEntity>(filter, select: Columns, cancellationToken: cancel)
            .Select(ToEntry)
            .ToListAsync(cancel);
        return NeediestFirst(entries);
    }

    private static TriageEntry ToEntry(TableEntity entity)
    {
        StoredJson.RequireKnown(entity.GetInt32("Format"));
        return StoredJson.Read<TriageEntry>(entity.GetString(ChartColumns.Triage));
    }
}
