using Raspro.Sim.Hub;

namespace Raspro.Sim.Patients;

/// <summary>A seeded body: a personal resting state, slow drift around it, sensor noise, and the scenario's episode.</summary>
public sealed class SimulatedPatient
{
    /// <summary>Drift forgets its past in about this time, whatever the sampling interval.</summary>
    private const double DriftSeconds = 180;

    private readonly PatientScript script;
    private readonly DateTimeOffset start;
    private readonly Random random;
    private readonly Vitals rest;
    private readonly Vitals departure;
    private readonly Heartbeats? heartbeats;
    private Vitals drift;
    private DateTimeOffset last;

    // Less than one step, which is carried into the next measurement.
    private double stepsOwed;

    public SimulatedPatient(PatientScript script, DateTimeOffset start)
    {
        script.Check();
        (this.script, this.start, last) = (script, start, start);

        // Neighbouring seeds give Random nearly the same first numbers, so the seed is scrambled.
        random = new Random((int)(((ulong)script.Seed * 0x9E3779B97F4A7C15) >> 33));
        rest = new Vitals(Between(64, 78), Between(97.2, 98.4), Between(120, 128), Between(72, 78), Between(14.5, 16.5), Between(36.6, 36.9));
        departure = script.Scenario.Worst(rest).Add(rest, -1);
        heartbeats = script.Scenario.BeatIntervals ? new Heartbeats(start, script.Scenario.Apnea) : null;
    }

    /// <summary>Call with times that do not go back.</summary>
    public Measurement Measure(DateTimeOffset at, bool requested = false)
    {
        // An Ornstein-Uhlenbeck step. One shared term moves pulse, pressure and breathing together, as activity does.
        var kept = Math.Exp(-Math.Abs((at - last).TotalSeconds) / DriftSeconds);
        var activity = Normal();
        var push = new Vitals(
            (2 * activity) + (1.5 * Normal()), 0.35 * Normal(), (2 * activity) + (1.5 * Normal()), (1.3 * activity) + Normal(),
            (0.4 * activity) + (0.5 * Normal()), 0.06 * Normal());
        drift = default(Vitals).Add(drift, kept).Add(push, Math.Sqrt(1 - (kept * kept)));
        var steps = TakeSteps(at);
        last = at;

        var elapsed = at - start;
        var noise = new Vitals(Normal(), 0.3 * Normal(), Normal(), 0.8 * Normal(), 0.4 * Normal(), 0.02 * Normal());
        var vitals = rest.Add(departure, script.Severity * Depth(elapsed)).Add(drift, 1).Add(noise, 1);
        var values = script.Sensors.Select(sensor => (sensor, sensor == PatientScript.Steps ? steps : Read(sensor, vitals)));
        var measurement = new Measurement(at, [.. values]);
        var moment = new Moment(vitals, elapsed >= script.Onset && elapsed < script.Recovery, requested, random);
        measurement = script.Scenario.Sense(measurement, moment);
        measurement = heartbeats?.AddIntervals(measurement, moment) ?? measurement;
        return script.Waveform is { } hand ? Oximeter.AddWaveform(measurement, moment, hand) : measurement;
    }

    /// <summary>At the resolution that home devices show.</summary>
    private static double Read(string sensor, Vitals vitals) => sensor switch
    {
        "hr" => Math.Round(vitals.Hr),
        "spo2" => Math.Min(100, Math.Round(vitals.Spo2)),
        "sbp" => Math.Round(vitals.Sbp),
        "dbp" => Math.Round(vitals.Dbp),
        "map" => Math.Round(vitals.Map),
        "rr" => Math.Round(vitals.Rr),
        _ => Math.Round(vitals.Temp, 1),
    };

    /// <summary>The whole steps since the last measurement.</summary>
    private double TakeSteps(DateTimeOffset at)
    {
        var cadence = script.Scenario.Cadence * script.Severity * Depth(at - start);
        stepsOwed += cadence * (at - last).TotalMinutes;
        var whole = Math.Floor(stepsOwed);
        stepsOwed -= whole;
        return whole;
    }

    /// <summary>0 at rest and 1 at the height of the episode.</summary>
    private double Depth(TimeSpan elapsed) => Rise(elapsed - script.Onset) * (elapsed < script.Recovery ? 1 : 1 - Rise(elapsed - script.Recovery));

    private double Rise(TimeSpan since)
    {
        var share = since < TimeSpan.Zero ? 0 : since >= script.Ramp ? 1 : since / script.Ramp;
        return share * share * (3 - (2 * share));
    }

    private double Between(double low, double high) => low + ((high - low) * random.NextDouble());

    private double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
