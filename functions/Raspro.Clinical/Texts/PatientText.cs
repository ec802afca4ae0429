using Raspro.Clinical.Alerts;

namespace Raspro.Clinical.Texts;

/// <summary>What a patient reads: plain words, no symbols, one segment.</summary>
public static class PatientText
{
    public static string Alert(AlertLevel level, Finding finding, string clock, bool careTeamTold)
    {
        var team = careTeamTold ? "We are alerting your care team." : "Please call your doctor now.";
        var advice = level == AlertLevel.Critical ? "Call emergency services now if you feel unwell." : "Rest, and get help at once if you feel worse.";
        return Gsm7.Fit("Raspro: your ", [What(finding)], "", $" at {clock}. {team} {advice}");
    }

    public static string MeasureOnceMore(Finding finding, string clock) =>
        Gsm7.Fit("Raspro: your ", [What(finding)], "", $" at {clock}. Please rest for five minutes and measure again. Get help at once if you feel unwell.");

    /// <summary>Asks the patient to mend a silence or a sensor fault.</summary>
    public static string SeeToDevice(AlertKind kind, Finding finding, bool hasDevice)
    {
        var names = finding.Problems.SelectMany(problem => problem.Sensors).Select(Name).OfType<string>().Distinct().ToList();
        var what = names is [var only] ? $"{only} readings" : "readings";
        return (kind, hasDevice) switch
        {
            (AlertKind.Sensor, _) => $"Raspro: your device sends no usable {what}. Please check that it is worn as you were shown.",
            (_, true) => $"Raspro: we have had no {what} from you for a while. Please check that your device is on, charged and connected.",
            _ => "Raspro: we have had no readings from you for a while. Please measure, and type the values in.",
        };
    }

    public const string TakeCuffReading = "Raspro: please measure your blood pressure with the cuff now. Sit quietly for five minutes first.";

    public static string MeasureAgain(string reason) =>
        Gsm7.Fit("Raspro: please measure again now, sitting with your hand still. Last time ", [reason], "", ".");

    /// <summary>The everyday name of a sensor, or null for one that has none.</summary>
    public static string? Name(string sensor) => sensor switch
    {
        "hr" => "pulse",
        "spo2" => "oxygen level",
        "sbp" or "dbp" or "map" => "blood pressure",
        "rr" => "breathing rate",
        "temp" => "temperature",
        "weight" => "weight",
        "glucose" => "blood sugar",
        _ => null,
    };

    /// <summary>The gravest problem that has everyday words, such as "oxygen level was low".</summary>
    public static string What(Finding finding) =>
        finding.Problems.Select(problem => Describe(problem.Key)).FirstOrDefault(words => words is not null) ?? "readings were unusual";

    private static string? Describe(string problemKey) => problemKey == "weight" + Alerts.Rules.TrendRule.GainSuffix ? "weight was up" : DescribeSide(problemKey);

    private static string? DescribeSide(string problemKey) =>
        problemKey[^1] is '+' or '-' && Name(problemKey[..^1]) is { } name ? $"{name} was {(problemKey[^1] == '+' ? "high" : "low")}" : null;
}
