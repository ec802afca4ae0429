using System.Text.Json.Nodes;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Patients;

/// <summary>A chest strap: every beat interval since the last measurement, so that the intervals add up to the time between measurements.</summary>
internal sealed class Heartbeats(DateTimeOffset start, bool apnea)
{
    // The strap remembers no more than this, which also keeps a message small.
    private const double MemorySeconds = 3600;
    private const double ApneaCycleSeconds = 50;

    // Seconds since the start.
    private double lastBeat;

    public Measurement AddIntervals(Measurement measurement, Moment moment)
    {
        var now = (measurement.At - start).TotalSeconds;
        var intervals = new JsonArray();
        lastBeat = Math.Max(lastBeat, now - MemorySeconds);
        for (int next; lastBeat + ((next = Interval(moment)) / 1000d) <= now; lastBeat += next / 1000d)
        {
            intervals.Add(next);
        }

        return intervals.Count == 0 ? measurement : measurement with { Extras = new JsonObject { ["beatIntervalsMs"] = intervals } };
    }

    /// <summary>Breathing sways the interval. In an apnea the sway stops and the heart slows, and then it races as breathing resumes.</summary>
    private int Interval(Moment moment)
    {
        var breath = 0.04 * Math.Sin(Math.Tau * lastBeat * Math.Round(moment.Vitals.Rr) / 60);
        var phase = lastBeat % ApneaCycleSeconds / ApneaCycleSeconds;
        var sway = !(apnea && moment.InEpisode) ? breath
            : phase < 0.65 ? 0.15 * phase / 0.65
            : breath + (0.15 * (1 - phase) / 0.35) - (0.28 * Math.Sin(Math.PI * (phase - 0.65) / 0.35));
        return (int)(60_000 / moment.Vitals.Hr * (1 + sway + (0.02 * (moment.Random.NextDouble() - 0.5))));
    }
}
