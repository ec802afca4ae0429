namespace Raspro.Clinical.Motifs;

/// <summary>The summary of one patient matrix. <see cref="Start"/> is included and <see cref="End"/> is not.</summary>
/// <param name="Start">In measured time, a multiple of the window length from the Unix epoch.</param>
/// <param name="End">The start of the next window.</param>
/// <param name="Sensors">Watched sensors with a valid reading, in the plan's order. Never empty.</param>
/// <param name="Medians">Of every sensor with a valid reading, watched or not, apart from steps. Models and NEWS2 read these.</param>
/// <param name="Ami">The Alert Measure Index, over the consensus abnormality motif.</param>
public sealed record Window(
    DateTimeOffset Start,
    DateTimeOffset End,
    IReadOnlyDictionary<string, SensorSummary> Sensors,
    IReadOnlyDictionary<string, double> Medians,
    double Ami)
{
    /// <summary>The sum of the steps reported in the window, over its length. Null when none were reported, which is not 0.</summary>
    public double? StepsPerMinute { get; init; }

    /// <summary>Null when the window cannot be scored.</summary>
    public Anomaly? Anomaly { get; init; }

    /// <summary>Null when the autoencoder has nothing to carry forward.</summary>
    public ModelMemory? Memory { get; init; }

    /// <summary>Null unless the plan enables the forecast and there is enough mean pressure for it.</summary>
    public Forecast? Forecast { get; init; }

    /// <summary>Null unless the patient has a cuff calibration, and the window has pulse and SpO2 but no measured pressure.</summary>
    public EstimatedPressure? EstimatedPressure { get; init; }

    /// <summary>True when a reading in it was unreliable, stuck or perhaps someone else's, so that no model may learn from it.</summary>
    public bool Doubtful { get; init; }
}

/// <summary>One row of the patient matrix, summarized.</summary>
/// <param name="Normal">The level of the consensus normal symbol.</param>
/// <param name="Abnormal">The level of the consensus abnormal symbol.</param>
/// <param name="LowestLevel">The level that the first of <paramref name="Counts"/> counts.</param>
/// <param name="Counts">The severity frequency map, from the lowest level up.</param>
/// <param name="Min">The least value.</param>
/// <param name="Max">The greatest value.</param>
public sealed record SensorSummary(int? Normal, int? Abnormal, int LowestLevel, int[] Counts, double Min, double Max)
{
    /// <summary>The levels that occur, lowest first.</summary>
    public IEnumerable<(int Level, int Count)> Frequencies() =>
        Counts.Select((count, index) => (Level: index + LowestLevel, Count: count)).Where(pair => pair.Count > 0);
}

/// <summary>The autoencoder's verdict.</summary>
/// <param name="Score">The window is anomalous when this exceeds the threshold.</param>
/// <param name="Threshold">The model's, for the sensors that the window has.</param>
/// <param name="Sensor">The one most behind the score.</param>
/// <param name="Above">Whether it is higher than usual.</param>
/// <param name="Personal">From the patient's own model, with enough baseline to alert on.</param>
public sealed record Anomaly(double Score, double Threshold, string Sensor, bool Above, bool Personal)
{
    /// <summary>From the patient's own model, with too little baseline to alert on. <see cref="Personal"/> is then false.</summary>
    public bool Provisional { get; init; }

    /// <summary>In /min. Set when the score comes from hours of raised pulse, and not from this window's values.</summary>
    public double? LastingRise { get; init; }

    public string Model => Personal || Provisional ? "personal" : "population";
}

/// <summary>In mmHg, with the model's mean absolute errors. It is experimental, is no reading, and never opens an alert.</summary>
public sealed record EstimatedPressure(double Sbp, double Dbp, double SbpError, double DbpError)
{
    public override string ToString() =>
        FormattableString.Invariant($"experimental BP estimate {Sbp:0}/{Dbp:0}, typical error {SbpError:0}/{DbpError:0}");
}

/// <summary>The risk of a hypotensive episode in the hour after the window. <c>Predicted</c> is at the alert's operating point.</summary>
public sealed record Forecast(double Probability, bool Predicted);
