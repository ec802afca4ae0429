using System.Globalization;
using System.Text.RegularExpressions;
using Raspro.Households.Running;

namespace Raspro.Households.Checking;

internal enum TextKind
{
    /// <summary>It begins with a level in capitals.</summary>
    Alert,
    Past,
    Clear,

    /// <summary>Several warnings or all-clears in one.</summary>
    Bundle,

    /// <summary>A text for the patient, the answer to a reply, and the like.</summary>
    Other,
}

/// <summary>A sensor's label with a value, such as "SpO2 88 A--". <c>Steps</c> is 0 where no symbol follows.</summary>
internal sealed record Mention(Sensor Sensor, double Value, int Steps)
{
    public int Side => Sensor.Side(Value);

    /// <summary>How much further from normal another value is. Negative when it is milder.</summary>
    public double ExceededBy(double value) => (value - Value) * Side;
}

/// <summary>A text, read by the words that the contract fixes.</summary>
internal sealed partial class Text
{
    private readonly SentText sent;
    private readonly List<Sensor> named = [];

    public Text(SentText sent, IEnumerable<string> patients, bool lost)
    {
        this.sent = sent;
        WasSeen = sent.Accepted && !lost;
        Level = LevelOf(Body);
        Kind = KindOf(Body, Level);
        Code = CodePattern().Match(Body) is { Success: true } code ? code.Groups[1].Value : null;
        Patient = patients.Where(Says).MinBy(id => Body.IndexOf(id, StringComparison.Ordinal));
        IsAboutMonitoring = Says("silence") || Says("sensor");
        foreach (Match match in MentionPattern().Matches(Body))
        {
            var sensor = Sensor.All.First(each => each.Label == match.Groups["label"].Value);
            named.Add(sensor);
            if (double.TryParse(match.Groups["value"].ValueSpan, CultureInfo.InvariantCulture, out var value))
            {
                Mentions.Add(new Mention(sensor, value, match.Groups["steps"].Length));
            }
        }
    }

    public DateTimeOffset At => sent.At;

    public string Phone => sent.Phone;

    public string Body => sent.Body;

    public bool Accepted => sent.Accepted;

    /// <summary>It was accepted, and reached the phone.</summary>
    public bool WasSeen { get; }

    public TextKind Kind { get; }

    public Level? Level { get; }

    public string? Code { get; }

    /// <summary>The first patient whom it names.</summary>
    public string? Patient { get; }

    public bool IsAboutMonitoring { get; }

    public IReadOnlyList<Sensor> Named => named;

    public List<Mention> Mentions { get; } = [];

    public bool IsAlert => Kind == TextKind.Alert;

    /// <summary>An alert that gives values, and is about nothing else.</summary>
    public bool IsVitals => IsAlert && Mentions.Count > 0 && !IsAboutMonitoring;

    /// <summary>An urgent or critical vitals alert that can be answered.</summary>
    public bool IsPressing => IsVitals && Level >= Truth.Level.Urgent && Code is not null;

    public bool IsCritical => IsAlert && Level == Truth.Level.Critical;

    /// <summary>A warning, or word that something has ended. A busy phone gets only so many.</summary>
    public bool MayWait => Body.StartsWith("CLOSED", StringComparison.Ordinal) || (Kind != TextKind.Other && Level is null or Truth.Level.Warning);

    public bool Says(string words) => Body.Contains(words, StringComparison.OrdinalIgnoreCase);

    public bool Names(Sensor sensor) => named.Contains(sensor);

    /// <summary>Both ends are included.</summary>
    public bool IsBetween(DateTimeOffset from, DateTimeOffset until) => At >= from && At <= until;

    /// <summary>Whether this is an alert that carries on from another: it has its code, or names one of its sensors.</summary>
    public bool CarriesOn(Text other) =>
        Kind == TextKind.Bundle ? Says($"#{other.Code}") : IsAlert && (Code == other.Code || named.Exists(other.Names));

    public override string ToString() => $"\"{Body}\" at {Timeline.Clock(At)}";

    private static Level? LevelOf(string body) =>
        body.StartsWith("CRITICAL", StringComparison.Ordinal) ? Truth.Level.Critical
        : body.StartsWith("URGENT", StringComparison.Ordinal) ? Truth.Level.Urgent
        : body.StartsWith("WARNING", StringComparison.Ordinal) ? Truth.Level.Warning
        : null;

    private static TextKind KindOf(string body, Level? level) =>
        BundlePattern().IsMatch(body) ? TextKind.Bundle
        : body.Contains("PAST", StringComparison.Ordinal) ? TextKind.Past
        : body.StartsWith("CLEAR", StringComparison.Ordinal) ? TextKind.Clear
        : level is not null ? TextKind.Alert
        : TextKind.Other;

    [GeneratedRegex(@"^(WARNING x\d|UPDATES)")]
    private static partial Regex BundlePattern();

    [GeneratedRegex(@"\b(?:ACK|[Aa]lert) (\d+)")]
    private static partial Regex CodePattern();

    [GeneratedRegex(@"\b(?<label>SpO2|HR|SBP|Glucose)\b(?: (?<value>\d+(?:\.\d+)?)(?: A(?<steps>[+-]+))?)?")]
    private static partial Regex MentionPattern();
}
