using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Plans;

/// <summary>One proposed change, with its grounds.</summary>
public sealed record SuggestedChange(string Field, double From, double To, string Reason);

/// <summary>A draft for a physician to accept or not. <c>Plan</c> is its JSON, and null when there is too little to go on.</summary>
public sealed record PlanSuggestion(string? Plan, IReadOnlyList<SuggestedChange> Changes, string Basis)
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    // With fewer in a window, one stray reading is too large a share of it.
    private const int ReadingsPerWindow = 5;

    public static PlanSuggestion TooFew(int have, int need, string what) =>
        new(null, [], $"Not enough data yet: it takes {need} {what}, and there are {have}.");

    /// <summary>
    /// Moves each sensor's innermost edges to just outside what the windows usually show, and fits the window to the sampling rate and to
    /// how often it was urgent.
    /// An edge stays short of halfway to the next one and of the critical limit. Outer edges and critical limits are never touched.
    /// </summary>
    public static PlanSuggestion From(CarePlan plan, IReadOnlyList<Window> windows, int fewestPerSensor, string basis)
    {
        var draft = JsonNode.Parse(plan.Json)!;
        List<SuggestedChange> changes = [];
        foreach (var sensor in plan.Sensors.Values)
        {
            var medians = windows.Where(window => window.Medians.ContainsKey(sensor.Key)).Select(window => window.Medians[sensor.Key]).Order().ToList();
            foreach (var (side, edges, direction) in medians.Count < fewestPerSensor ? [] : new[] { ("below", sensor.Below, -1), ("above", sensor.Above, 1) })
            {
                if (edges.Length > 0 && Edge(sensor, edges, direction, medians) is { } edge && edge != edges[0])
                {
                    draft["sensors"]![sensor.Key]![side]![0] = edge;
                    var usual =
                        $"{Finding.Format(Quantile(medians, 0.05))} to {Finding.Format(Quantile(medians, 0.95))} {sensor.Definition.Unit}".TrimEnd();
                    changes.Add(new SuggestedChange($"sensors.{sensor.Key}.{side}[0]", edges[0], edge, $"Nine windows in ten lie from {usual}."));
                }
            }
        }

        if (WindowLength(plan, windows) is { } change && change.To != change.From)
        {
            draft["windowMinutes"] = (int)change.To;
            changes.Add(change);
        }

        return new PlanSuggestion(PlanReader.Parse(draft.ToJsonString(Readable)).Json, changes, basis);
    }

    private static double Quantile(List<double> sorted, double share) => sorted[(int)Math.Round(share * (sorted.Count - 1))];

    private static double? Edge(SensorPlan sensor, double[] edges, int direction, List<double> medians)
    {
        // The margin is the usual spread, or a share of the usual value where that is more, so that a steady patient's edges do not close in.
        var (median, usual) = (Quantile(medians, 0.5), Quantile(medians, direction < 0 ? 0.05 : 0.95));
        var margin = Math.Max(
            Quantile(medians, 0.75) - Quantile(medians, 0.25),
            Math.Abs(median) * (sensor.Key is Readings.Sensors.Spo2 or Readings.Sensors.Temperature ? 0.02 : 0.15));
        var wanted = usual + (direction * margin);
        var critical = direction < 0 ? sensor.Critical?.Below : sensor.Critical?.Above;
        var next = new[] { edges.Length > 1 ? edges[1] : (double?)null, critical }.OfType<double>().Select(limit => (limit - edges[0]) * direction)
            .DefaultIfEmpty(Math.Abs(edges[0]) / 5).Min();
        var step = Math.Max(0, next) / 2;
        var scale = step < 1 ? 10.0 : 1.0;
        var edge = Math.Round(edges[0] + (direction * Math.Truncate(Math.Clamp((wanted - edges[0]) * direction, -step, step) * scale) / scale), 4);

        // Both sides may move inward, so neither may pass the middle of the normal band.
        var opposite = direction < 0 ? sensor.Above : sensor.Below;
        var crosses = opposite.Length > 0 && (edge - ((edges[0] + opposite[0]) / 2)) * direction <= 0;
        return crosses || !sensor.Definition.IsValid(edge) || Readings.Units.IsAmbiguous(sensor.Key, edge) ? null : edge;
    }

    private static SuggestedChange? WindowLength(CarePlan plan, IReadOnlyList<Window> windows)
    {
        var perMinute =
            Quantile([.. windows.Select(window => window.Sensors.Values.Max(row => row.Counts.Sum()) / (window.End - window.Start).TotalMinutes).Order()], 0.5);
        var urgent = windows.Count(window => window.Ami >= plan.Alerts.UrgentAmi) / (double)windows.Count;
        var shortest = Math.Ceiling(ReadingsPerWindow / perMinute);

        // Spot checks fill no window of a useful length.
        return shortest > 15 ? null
            : shortest > plan.WindowMinutes
                ? new SuggestedChange("windowMinutes", plan.WindowMinutes, shortest, $"It takes that long for {ReadingsPerWindow} readings to arrive.")
            : urgent >= 0.05
                ? new SuggestedChange(
                    "windowMinutes",
                    plan.WindowMinutes,
                    Math.Min(plan.WindowMinutes, Math.Max(3, shortest)),
                    "At least one window in twenty had an urgent index, so a shorter one alerts sooner.")
            : null;
    }
}
