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
        "glucose" => "blood sugar",
        _ => null,
    };

    /// <summary>The gravest problem that has everyday words, such as "oxygen level was low".</summary>
    public static string What(Finding finding) =>
        finding.Problems.Select(problem => Describe(problem.Key)).FirstOrDefault(words => words is not null) ?? "readings were unusual";

    private static string? Describe(string problemKey) =>
        problemKey[^1] is '+' or '-' && Name(problemKey[..^1]) is { } name ? $"{name} was {(problemKey[^1] == '+' ? "high" : "low")}" : null;
}
