using System.Collections.Concurrent;
using Azure;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>One patient on one physician's list.</summary>
/// <param name="Version">Of the chart's <see cref="Listing"/>. A slower writer never replaces a newer row.</param>
/// <param name="Entry">Null once the patient has left the list.</param>
/// <param name="IsLead">Whether this is their first physician.</param>
public sealed record TriageRow(long Version, TriageEntry? Entry, bool IsLead);

/// <summary>Copies a chart's summary to the list of each of its physicians.</summary>
public sealed class TriageRows(Tables tables)
{
    private const int MostCached = 100_000;

    // What this process last wrote. It only saves reads: a write proves the ETag current, and versions never fall.
    private readonly ConcurrentDictionary<(string Owner, string PatientId), Written> written = new();

    /// <summary>Safe to repeat.</summary>
    internal Task WriteAsync(Chart chart, CancellationToken cancel)
    {
        var listing = chart.Listing;
        var entry = chart.Triage! with { LastReadingAt = listing.LastReadingAt };
        var lead = chart.Profile.Physicians is [var first, ..] ? first : null;
        return Task.WhenAll(
        [
            .. listing.Owners.Select(owner => WriteAsync(owner, chart, new TriageRow(listing.Version, entry, owner == lead), cancel)),
            .. listing.Former.Select(owner => WriteAsync(owner, chart, new TriageRow(listing.Version, null, false), cancel)),
        ]);
    }

    /// <summary>Deletes the rows of lists that the patient has left. The caller then saves the chart.</summary>
    internal async Task PruneAsync(Chart chart, CancellationToken cancel)
    {
        await DeleteAsync(chart.Id, chart.Listing.Former, cancel);
        chart.Listing.Former.Clear();
    }

    internal Task DeleteAsync(string patientId, IEnumerable<string> owners, CancellationToken cancel) => Task.WhenAll(owners.Select(owner =>
    {
        written.TryRemove((owner, patientId), out _);
        return tables.Triage.DeleteAsync(owner, patientId, cancel);
    }));

    private async Task WriteAsync(string owner, Chart chart, TriageRow row, CancellationToken cancel)
    {
        var key = (owner, chart.Id);
        var known = written.GetValueOrDefault(key);
        if (known?.Version == row.Version && known.Hash == chart.Listing.Hash)
        {
            return;
        }

        var etag = known?.Version < row.Version ? await tables.Triage.TryWriteAsync(owner, chart.Id, row, known.ETag, cancel) : null;
        for (var attempt = 0; etag is null; attempt++)
        {
            var stored = await tables.Triage.FindRowAsync(owner, chart.Id, cancel);
            if (stored?.Value.Version >= row.Version)
            {
                return;
            }

            etag = await tables.Triage.TryWriteAsync(owner, chart.Id, row, stored?.ETag, cancel);
            if (etag is null)
            {
                await Table<TriageRow>.BackOffAsync(attempt, cancel);
            }
        }

        written[key] = new Written(row.Version, chart.Listing.Hash, etag.Value);
        if (known is null && written.Count > MostCached)
        {
            written.Clear();
        }
    }

    private sealed record Written(long Version, string? Hash, ETag ETag);
}
