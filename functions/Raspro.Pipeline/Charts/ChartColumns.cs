using System.Globalization;
using Azure.Data.Tables;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Charts;

/// <summary>The columns beside a chart's JSON that the sweep, the refit timer and the triage list query.</summary>
internal static class ChartColumns
{
    public const string DueAt = "DueAt";
    public const string SilentAt = "SilentAt";
    public const string OverdueAt = "OverdueAt";
    public const string RefitAt = "RefitAt";
    public const string Triage = "Triage";

    // A filter cannot look inside a list, so each place in the escalation order has a column.
    public static string Physician(int place) => string.Create(CultureInfo.InvariantCulture, $"Physician{place}");

    /// <summary>Times are sortable text, with <see cref="RowKeys.Last"/> for never.</summary>
    public static void Add(Chart chart, TableEntity entity)
    {
        static string Key(DateTimeOffset? at) => at is { } known ? RowKeys.Time(known) : RowKeys.Last;
        entity[DueAt] = Key(chart.DueAt);
        entity[SilentAt] = Key(chart.SilentAt);
        entity[OverdueAt] = Key(chart.OverdueAt);
        entity[RefitAt] = Key(new[] { chart.Model.RefitAt, chart.Nights.DueAt }.Min());
        entity[Triage] = StoredJson.Write(chart.Triage ?? throw new InvalidOperationException("Save charts through ChartStore."));
        foreach (var (place, physician) in chart.Profile.Physicians.Index())
        {
            entity[Physician(place)] = physician;
        }
    }
}
