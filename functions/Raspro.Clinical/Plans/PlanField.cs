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

    public int? Whole(int min, int max) => Number(min, max) is not { } value ? null
        : double.IsInteger(value) ? (int)value : throw Error("Expected a whole number.");
}
