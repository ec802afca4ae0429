using System.Collections.Concurrent;
using Raspro.Clinical.Plans;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients;

/// <summary>One saved plan. <c>Typed</c> is what its author wrote, and <c>Resolved</c> has the preset filled in as it then stood.</summary>
public sealed record PlanVersion(int Version, string Typed, string Resolved, DateTimeOffset SavedAt, string SavedBy);

/// <summary>Every version of each patient's plan. A version that a chart has named never changes.</summary>
public sealed class PlanStore(Tables tables)
{
    private const int MostCached = 10_000;
    private readonly ConcurrentDictionary<string, CarePlan> byHash = new();

    public async ValueTask<CarePlan> GetAsync(Chart chart, CancellationToken cancel)
    {
        if (byHash.TryGetValue(chart.PlanHash, out var plan))
        {
            return plan;
        }

        var saved = await FindAsync(chart.Id, chart.PlanVersion, cancel) ?? throw new InvalidOperationException("A chart names a plan that is not stored.");
        if (byHash.Count >= MostCached)
        {
            byHash.Clear();
        }

        return byHash[chart.PlanHash] = PlanReader.Parse(saved.Resolved);
    }

    public Task<PlanVersion?> FindAsync(string patientId, int version, CancellationToken cancel) =>
        tables.Plans.FindAsync(patientId, RowKeys.Number(version), cancel);

    /// <summary>Oldest first.</summary>
    public IAsyncEnumerable<PlanVersion> ListAsync(Chart chart, CancellationToken cancel) =>
        tables.Plans.RangeAsync(chart.Id, "", RowKeys.Number(chart.PlanVersion + 1), cancel).Select(row => row.Value);

    /// <summary>Stores a plan under the next free number and points the chart at it. The caller then saves the chart.</summary>
    internal async Task AddAsync(Chart chart, string typed, CarePlan plan, string who, DateTimeOffset now, CancellationToken cancel)
    {
        for (var version = chart.PlanVersion + 1; ; version++)
        {
            if (await tables.Plans.TryWriteAsync(
                chart.Id, RowKeys.Number(version), new PlanVersion(version, typed, plan.Json, now, who), null, cancel) is not null
                || (await FindAsync(chart.Id, version, cancel))?.Resolved == plan.Json)
            {
                (chart.PlanVersion, chart.PlanHash) = (version, StoredJson.Hash(plan.Json));
                return;
            }
        }
    }
}
