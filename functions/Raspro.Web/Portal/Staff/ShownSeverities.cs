using System.Text.Json;
using Raspro.Clinical;
using Raspro.Clinical.Alerts;
using Raspro.Pipeline.Storage;

namespace Raspro.Web.Portal.Staff;

/// <summary>What a page showed of an alert, as a hidden field of the form that answers it.</summary>
internal static class ShownSeverities
{
    public static string Write(Alert alert) => StoredJson.Write(alert.Severities());

    /// <summary>Null for a form without the field.</summary>
    public static Dictionary<string, Severity>? Read(string? field)
    {
        try
        {
            return field is null ? null : StoredJson.Read<Dictionary<string, Severity>>(field);
        }
        catch (JsonException)
        {
            throw new BadInputException("The form is damaged. Load the page again, and answer there.", "shown");
        }
    }
}
