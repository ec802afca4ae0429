using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Web.Portal.Plans;

/// <summary>
/// One box of the editor. <c>Path</c> is the plan's field, and <c>Read</c> turns what is typed into its JSON; null removes the field.
/// </summary>
internal sealed partial record PlanBox(string[] Path, string Label, string Text, Func<string, JsonNode?> Read)
{
    /// <summary>As a refusal names it, so that the reason shows at the box.</summary>
    public string Name => $"plan.{string.Join('.', Path)}";

    public (string, string)[]? Options { get; init; }

    /// <summary>Shown while the box is empty.</summary>
    public string? Placeholder { get; init; }

    public static PlanBox Number(string path, string label, double value) => new(path.Split('.'), label, Show(value), ReadNumber);

    public static PlanBox Flag(string path, string label, bool? value) =>
        new(path.Split('.'), label, Shell.Choices.Of(value), text => text == "" ? null : JsonValue.Create(text == "yes"))
        {
            Options = [("yes", "On"), ("no", "Off")],
        };

    /// <summary>Text that the plan's reader checks.</summary>
    public static PlanBox Word(string path, string label, string value) =>
        new(path.Split('.'), label, value, text => text == "" ? null : JsonValue.Create(text.Trim()));

    public static PlanBox Clock(string path, string label, TimeOnly? time) =>
        Word(path, label, time?.ToString("HH:mm", CultureInfo.InvariantCulture) ?? "") with { Placeholder = "hh:mm" };

    /// <summary>Minutes for each symbol's level, such as <c>A- 120, A-- 30</c>.</summary>
    public static PlanBox Minutes(string[] path, string label, IEnumerable<KeyValuePair<int, double>> byLevel)
    {
        var ordered = byLevel.OrderBy(pair => pair.Key > 0).ThenBy(pair => Math.Abs(pair.Key));
        return new(path, label, string.Join(", ", ordered.Select(pair => $"{Symbol.Of(pair.Key)} {Show(pair.Value)}")), ReadMinutes);
    }

    public static PlanBox Gains(string[] path, IEnumerable<Gain> gains)
    {
        var each = gains.Select(gain => $"{Show(gain.By)} in {Shell.Words.Count(gain.Days, "day")} {gain.Level}".ToLowerInvariant());
        return new(path, "Gain that alerts", string.Join(", ", each), ReadGains) { Placeholder = "such as 2 in 3 days urgent" };
    }

    public static string Show(double? value) => value?.ToString("0.####", CultureInfo.InvariantCulture) ?? "";

    public static string[] Split(string text) => text.Split([',', ';', ':', ' '], StringSplitOptions.RemoveEmptyEntries);

    public static JsonNode? ReadNumber(string text) => text == "" ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value) ? value
        : throw new FormatException("Give numbers only, with a point for decimals.");

    private static JsonObject? ReadMinutes(string text)
    {
        JsonObject minutes = [];
        foreach (var pair in Split(text).Chunk(2))
        {
            var symbol = pair.Length == 2 && Symbol.TryParse(pair[0], out var level)
                ? Symbol.Of(level)
                : throw new FormatException("Give each symbol with its minutes, such as A- 120, A-- 30.");
            minutes[symbol] = ReadNumber(pair[1]);
        }

        return minutes.Count == 0 ? null : minutes;
    }

    private static JsonArray? ReadGains(string text)
    {
        JsonArray gains = [];
        foreach (var part in text.Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            var match = GainPattern().Match(part.ToLowerInvariant());
            if (!match.Success)
            {
                throw new FormatException("Give each gain with its days and level, such as 2 in 3 days urgent, 2.3 in 7 days warning.");
            }

            gains.Add(new JsonObject
            {
                ["by"] = ReadNumber(match.Groups["by"].Value),
                ["days"] = ReadNumber(match.Groups["days"].Value),
                ["level"] = match.Groups["level"].Success ? match.Groups["level"].Value : "warning",
            });
        }

        return gains.Count == 0 ? null : gains;
    }

    [GeneratedRegex(@"^(?<by>[0-9.]+) *(kg +)?in +(?<days>[0-9]+) *days?[ :]*(?<level>warning|urgent|critical)?$")]
    private static partial Regex GainPattern();
}
