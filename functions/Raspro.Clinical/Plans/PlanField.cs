using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Raspro.Clinical.Plans;

/// <summary>A place in a plan's JSON. Reading it as the wrong kind of value gives an error that names the place.</summary>
internal readonly record struct PlanField(JsonNode? Node, string Path)
{
    public bool Exists => Node is not null;

    public PlanField this[string name] => new(Object?[name], PlanShape.Join(Path, name));

    private JsonObject? Object => Node is null ? null : Node as JsonObject ?? throw Error("Expected an object in { }.");

    public BadInputException Error(string reason) => new(reason, Path);

    /// <summary>Members set to null are left out: that is how a plan removes what its preset has.</summary>
    public List<(string Name, PlanField Field)> Members()
    {
        var self = this;
        return [.. (Object ?? []).Where(pair => pair.Value is not null).Select(pair => (pair.Key, self[pair.Key]))];
    }

    public List<PlanField> Items()
    {
        var path = Path;
        var items = Node is null ? [] : Node as JsonArray ?? throw Error("Expected a list in [ ].");
        return [.. items.Select((item, i) => new PlanField(item, string.Create(CultureInfo.InvariantCulture, $"{path}[{i}]")))];
    }

    public string? Text() => Node is null ? null
        : Node.GetValueKind() == JsonValueKind.String ? Node.GetValue<string>().Trim() : throw Error("Expected text in quotes.");

    public bool? Flag() => Node?.GetValueKind() switch
    {
        null => null,
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => throw Error("Expected true or false."),
    };

    /// <summary>Both ends are allowed. A number in quotes is taken as a number.</summary>
    public double? Number(double min, double max)
    {
        if (Node is null)
        {
            return null;
        }

        if (Node is not JsonValue || !double.TryParse(Node.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            || !double.IsFinite(value))
        {
            throw Error("Expected a number, with a point for decimals.");
        }

        return value >= min && value <= max ? value : throw Error(FormattableString.Invariant($"{value} is outside {min} to {max}."));
    }

    public Alerts.AlertLevel? Level() => Text()?.ToLowerInvariant() switch
    {
        null => null,
        "warning" => Alerts.AlertLevel.Warning,
        "urgent" => Alerts.AlertLevel.Urgent,
        "critical" => Alerts.AlertLevel.Critical,
        _ => throw Error("Use warning, urgent or critical."),
    };

    /// <summary>An object with <c>from</c> and <c>until</c>. Either may be left out where there are usual hours.</summary>
    public DailyHours? Hours(DailyHours? usual = null)
    {
        if (!Exists)
        {
            return usual;
        }

        var hours = new DailyHours(this["from"].Clock(usual?.From), this["until"].Clock(usual?.Until));
        return hours.From != hours.Until ? hours : throw this["until"].Error("It must differ from 'from'.");
    }

    public int? Whole(int min, int max) => Number(min, max) is not { } value ? null
        : double.IsInteger(value) ? (int)value : throw Error("Expected a whole number.");

    private TimeOnly Clock(TimeOnly? usual)
    {
        if (Text() is null && usual is not null)
        {
            return usual.Value;
        }

        return TimeOnly.TryParseExact(Text(), ["H:mm", "HH:mm"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
            ? time
            : throw Error("Give a time of day on the 24-hour clock, such as \"22:00\".");
    }
}
