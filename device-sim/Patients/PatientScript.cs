namespace Raspro.Sim.Patients;

/// <summary>One simulated patient's course, and how the device samples it.</summary>
public sealed record PatientScript
{
    /// <summary>The key of the steps taken since the last measurement.</summary>
    public const string Steps = "steps";

    private readonly TimeSpan? interval;

    /// <summary>Every vital sign. <see cref="Steps"/> can be sent beside them.</summary>
    public static IReadOnlyList<string> AllSensors { get; } = ["hr", "spo2", "sbp", "dbp", "map", "rr", "temp"];

    public Scenario Scenario { get; init; } = Scenario.Named("stable");

    public int Seed { get; init; } = 1;

    /// <summary>Unless given: every vital sign, with steps where the patient walks, or an oximeter's two for spot checks.</summary>
    public IReadOnlyList<string> Sensors { get => field ?? UsualSensors; init; }

    /// <summary>Unless given: 5 s, or a minute for measurements that carry a waveform or beat intervals.</summary>
    public TimeSpan Interval
    {
        get => interval ?? TimeSpan.FromSeconds(Waveform is not null || Scenario.BeatIntervals ? 60 : 5);
        init => interval = value;
    }

    /// <summary>Adds a pulse waveform to each measurement of any scenario. Null takes the scenario's own.</summary>
    public Hand? Waveform { get => field ?? Scenario.Waveform; init; }

    /// <summary>Measurements in each live message.</summary>
    public int Batch { get; init; } = 3;

    /// <summary>How far in the past the recording starts. That part is sent at once.</summary>
    public TimeSpan History { get; init; }

    /// <summary>How long to go on measuring from now. Null means until cancelled, and zero sends the history alone.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>When the episode begins, counted from the start of the recording, history included.</summary>
    public TimeSpan Onset { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How long the episode takes to reach its height, and to fade.</summary>
    public TimeSpan Ramp { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>From onset until recovery begins. Null takes the scenario's own.</summary>
    public TimeSpan? Length { get; init; }

    /// <summary>Scales the departure from rest: 1 is the scenario as described, 0.5 is half as deep.</summary>
    public double Severity { get; init; } = 1;

    /// <summary>When recovery begins, counted like <see cref="Onset"/>.</summary>
    internal TimeSpan Recovery => Onset + (Length ?? Scenario.UsualLength) ?? TimeSpan.MaxValue;

    private IReadOnlyList<string> UsualSensors => Scenario switch
    {
        { Waveform: not null } => ["hr", "spo2"],
        { Cadence: > 0 } => [.. AllSensors, Steps],
        _ => AllSensors,
    };

    internal void Check()
    {
        if (Sensors.FirstOrDefault(sensor => sensor != Steps && !AllSensors.Contains(sensor)) is { } unknown)
        {
            var known = string.Join(", ", AllSensors.Append(Steps));
            throw new SetupException($"No sensor '{unknown}' is simulated. Choose --sensors from {known}.");
        }

        if (Interval < TimeSpan.FromMilliseconds(10) || Batch < 1 || Severity is not (>= 0 and <= 2))
        {
            throw new SetupException("Give an --interval of 10ms or more, a --batch of 1 or more, and a --severity from 0 to 2.");
        }
    }
}
