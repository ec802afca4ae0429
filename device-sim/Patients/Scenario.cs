using Raspro.Sim.Hub;

namespace Raspro.Sim.Patients;

/// <summary>What happens to a patient, a sensor or the network during an episode. Add a scenario by adding it to <see cref="All"/>.</summary>
public sealed record Scenario(string Name)
{
    public static IReadOnlyList<Scenario> All { get; } =
    [
        new("stable"),

        // Pulse and breathing rise to make up for the missing oxygen.
        new("desaturation") { Worst = rest => rest with { Spo2 = 83, Hr = rest.Hr + 30, Rr = rest.Rr + 10 } },

        // The pulse rises and the pulse pressure narrows, as when volume is lost.
        new("falling-pressure") { Worst = rest => rest with { Sbp = 76, Dbp = 44, Hr = rest.Hr + 32, Rr = rest.Rr + 4 } },
        new("tachycardia") { Worst = rest => rest with { Hr = 146, Sbp = rest.Sbp - 4, Rr = rest.Rr + 3 } },

        // A brisk walk. Without its steps, this pulse would be a tachycardia.
        new("walk") { Worst = rest => rest with { Hr = 136, Sbp = rest.Sbp + 16, Rr = rest.Rr + 4 }, Cadence = 120 },

        // An oximeter sends zeros when it has no signal.
        new("finger-off") { Sense = (measurement, moment) => moment.InEpisode ? measurement with { Values = [("hr", 0), ("spo2", 0)] } : measurement },
        new("offline-backlog") { Offline = true, UsualLength = TimeSpan.FromMinutes(2) },
        new("spot-check") { Waveform = Hand.Still },
        new("shaky") { Waveform = Hand.Shaky },
        new("beat-intervals") { BeatIntervals = true },
        new("sleep-apnea") { BeatIntervals = true, Apnea = true },
    ];

    /// <summary>The state at the height of the episode, given the state at rest.</summary>
    public Func<Vitals, Vitals> Worst { get; init; } = rest => rest;

    /// <summary>Steps a minute at the height of the episode.</summary>
    public double Cadence { get; init; }

    /// <summary>Turns a true measurement into what the device reports: the place for sensor faults.</summary>
    public Func<Measurement, Moment, Measurement> Sense { get; init; } = (measurement, _) => measurement;

    /// <summary>Makes each measurement a spot check with its pulse waveform, taken with this hand.</summary>
    public Hand? Waveform { get; init; }

    /// <summary>Whether measurements carry <c>beatIntervalsMs</c>.</summary>
    public bool BeatIntervals { get; init; }

    /// <summary>Whether the beat intervals follow cycles of apnea during the episode.</summary>
    public bool Apnea { get; init; }

    /// <summary>Whether the network is down during the episode.</summary>
    public bool Offline { get; init; }

    /// <summary>How long the episode lasts unless told. Null means that it does not end.</summary>
    public TimeSpan? UsualLength { get; init; }

    public static Scenario Named(string name) =>
        All.FirstOrDefault(scenario => scenario.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new SetupException($"There is no scenario '{name}'. Choose from {string.Join(", ", All.Select(scenario => scenario.Name))}.");
}

/// <summary>The circumstances of one measurement.</summary>
/// <param name="Vitals">The body's state, before rounding.</param>
/// <param name="InEpisode">Whether the episode has begun and not ended.</param>
/// <param name="Requested">Whether the hub asked for this measurement.</param>
/// <param name="Random">The patient's seeded generator.</param>
public readonly record struct Moment(Vitals Vitals, bool InEpisode, bool Requested, Random Random);
