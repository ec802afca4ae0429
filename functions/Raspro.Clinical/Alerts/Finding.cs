namespace Raspro.Clinical.Alerts;

public enum AlertLevel
{
    Warning = 1,
    Urgent = 2,
    Critical = 3,
}

public enum AlertKind
{
    Vitals,
    Anomaly,
    Forecast,
    Sensor,
    Silence,
}

/// <summary>One thing that is wrong.</summary>
/// <param name="Key">What makes two problems the same: a sensor and its direction (<c>spo2-</c>), a pattern, or a fault.</param>
/// <param name="Sensors">Those whose readings can show that it is over.</param>
/// <param name="Text">For a physician, such as <c>SpO2 88 A--</c>.</param>
public sealed record Problem(string Key, string[] Sensors, string Text)
{
    public static string KeyOf(string sensor, int direction) => sensor + (direction > 0 ? "+" : "-");
}

/// <summary>Grounds for an alert, with the gravest problem first.</summary>
public sealed record Finding(AlertLevel Level, IReadOnlyList<Problem> Problems, double? Ami = null, double? MinutesToAct = null)
{
    /// <summary>Every problem, for where there is no limit on length.</summary>
    public string Describe() => string.Join(", ", Problems.Select(problem => problem.Text));
}

/// <summary>What a reading showed on arrival, at its measured time. A null finding says that the trouble is over.</summary>
public sealed record Notice(AlertKind Kind, DateTimeOffset At, Finding? Finding);

public enum AlertChange
{
    Opened,
    Raised,
    Cleared,
}

/// <summary><c>At</c> is when the live system could first have known.</summary>
public sealed record AlertEvent(string Id, AlertChange Change, DateTimeOffset At, AlertKind Kind, AlertLevel Level, Finding Finding);
