using System.Globalization;
using Azure.Data.Tables;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>The columns beside a chart's JSON, which the census and the list of all patients read without the rest.</summary>
internal static class ChartColumns
{
    /// <summary>Sortable text. A chart that was stored without a wake lacks it.</summary>
    public const string WakeAt = "WakeAt";
    public const string Triage = "Triage";

    // A filter cannot look inside a list, so each place in the escalation order has a column.
    public static string Physician(int place) => string.Create(CultureInfo.InvariantCulture, $"Physician{place}");

    public static void Add(Chart chart, TableEntity entity)
    {
        if (chart is not { Wake: { } wake, Triage: { } triage })
        {
            throw new InvalidOperationException("Save charts through ChartStore.");
        }

        entity[WakeAt] = RowKeys.Time(wake.At);
        entity[Triage] = StoredJson.Write(triage);
        foreach (var (place, physician) in chart.Profile.Physicians.Index())
        {
            entity[Physician(place)] = physician;
        }
    }
}
