using System.Text.Json.Nodes;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Learning.Hypotension;

/// <summary>The RASPRO paper's quantized and motif series of mean pressure, made by the quantizer and consensus that patients' plans use.</summary>
internal sealed class PressureSymbols
{
    private const double Origin = 60;
    private readonly CarePlan plan;

    /// <summary>Level 0 lies just above 60 mmHg. Every level is <paramref name="breadth"/> mmHg wide, but the outermost have no end.</summary>
    public PressureSymbols(int breadth, int stepsBelow = Symbol.MaxSteps, int stepsAbove = Symbol.MaxSteps)
    {
        var sensor = new JsonObject
        {
            ["below"] = Edges(Enumerable.Range(0, stepsBelow).Select(step => -step)),
            ["above"] = Edges(Enumerable.Range(1, stepsAbove)),

            // With no level abnormal, the normal symbol is the consensus of the whole row: the paper's one symbol for a window.
            ["abnormalFrom"] = Symbol.MaxSteps + 1,
        };
        plan = PlanReader.Parse(new JsonObject { ["sensors"] = new JsonObject { [Sensors.MeanPressure] = sensor } }.ToJsonString());

        // An edge takes the milder level, and an episode includes 60 itself, so each edge lies a little over its round number.
        JsonArray Edges(IEnumerable<int> steps) =>
            [.. steps.Select(step => Origin + (step * breadth) + 0.01).Where(Sensors.Find(Sensors.MeanPressure)!.IsValid)
                .Select(edge => JsonValue.Create(edge))];
    }

    /// <summary>The level of each minute. NaN stays NaN.</summary>
    public double[] Quantized(double[] minutes) =>
        Array.ConvertAll(minutes, value => double.IsNaN(value) ? value : plan.Sensors[Sensors.MeanPressure].Level(value));

    /// <summary>The consensus level of each window, or NaN for an empty one. The minutes must fill a whole number of windows.</summary>
    public double[] Motifs(double[] minutes, int windowMinutes)
    {
        var motifs = new double[minutes.Length / windowMinutes];
        var row = new List<Reading>(windowMinutes);
        for (var window = 0; window < motifs.Length; window++)
        {
            row.Clear();
            for (var minute = 0; minute < windowMinutes; minute++)
            {
                if (minutes[(window * windowMinutes) + minute] is var value && double.IsFinite(value))
                {
                    row.Add(new Reading(minute * PressureMinutes.MinuteMs, Sensors.MeanPressure, value));
                }
            }

            motifs[window] = PatientMatrix.Summarize(plan, 0, row)?.Sensors[Sensors.MeanPressure].Normal ?? double.NaN;
        }

        return motifs;
    }
}
