using System.Text.Json.Nodes;
using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Pipeline.Patients;

namespace Raspro.Web.Portal.Plans;

/// <summary>What a saved plan would be if it were built on its preset as that now stands.</summary>
/// <param name="Typed">Names the preset, so that saving it keeps the link to the preset.</param>
/// <param name="Plan">That text, resolved.</param>
/// <param name="KeepsOwnChanges">False where the saved plan does not say which values were its author's.</param>
internal sealed record NewerPreset(string Typed, CarePlan Plan, bool KeepsOwnChanges)
{
    /// <summary>Null when the plan was built on no preset, or its preset has not changed.</summary>
    public static NewerPreset? For(PlanVersion version)
    {
        var saved = PlanReader.Parse(version.Resolved);
        if (TryParse(version.Typed) is { } now && !JsonNode.DeepEquals(JsonNode.Parse(now.Json), JsonNode.Parse(saved.Json)))
        {
            return new NewerPreset(version.Typed, now, KeepsOwnChanges: true);
        }

        // The editor saves every value and no preset's name. The description still tells which it was, and the source which edition.
        var name = Presets.Names.FirstOrDefault(each => Presets.Get(each).Description == saved.Description);
        var isOlder = name is not null && version.Typed == version.Resolved && Presets.Get(name).Source != saved.Source;
        return isOlder ? new NewerPreset($$"""{"preset":"{{name}}"}""", Presets.Get(name!), KeepsOwnChanges: false) : null;
    }

    // An author's changes may not fit the newer preset, as when a pattern names a symbol that it no longer has.
    private static CarePlan? TryParse(string typed)
    {
        try
        {
            return PlanReader.Parse(typed);
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
