using System.Globalization;
using Hl7.Fhir.Model;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Clinical;
using Raspro.Pipeline.Charts;
using Raspro.Web.Access;
using Raspro.Web.Api;

namespace Raspro.Web.Fhir;

/// <summary>The Patient resource, and the way from a FHIR id to a chart that the viewer may see.</summary>
internal static class Patients
{
    private const string IdentifierSystem = "urn:raspro:patient";

    public static IReadOnlyDictionary<string, SearchParamType> Parameters { get; } = new Dictionary<string, SearchParamType>
    {
        ["_id"] = SearchParamType.Token,
        ["identifier"] = SearchParamType.Token,
        ["name"] = SearchParamType.String,
        ["birthdate"] = SearchParamType.Date,
    };

    public static async Task<Patient> ReadAsync(string id, HttpRequest request) =>
        await FindAsync(request.HttpContext, id) is { } chart && FhirIds.OfPatient(chart.Id) == id
            ? Show(chart)
            : throw new NotFoundException("There is no such patient.");

    public static async Task<Bundle> SearchAsync(HttpRequest request, ChartStore charts, TimeProvider clock)
    {
        var context = request.HttpContext;
        var search = await Search.ReadAsync(request, nameof(Patient), Parameters.Keys);
        var (ids, names, identifier, born) =
            (search.All("_id"), search.All("name"), search.Tokens("identifier"), new DateFilter(search, "birthdate", clock.GetUtcNow()));
        var candidates = (await VisibleAsync(context))
            .Select(patient => (patient.Id, patient.Name, FhirId: FhirIds.OfPatient(patient.Id)))
            .Where(patient => string.CompareOrdinal(patient.FhirId, search.Cursor) >= 0 && ids.All(use => use.Contains(patient.FhirId))
                && identifier([new Term(IdentifierSystem, patient.Id)]) && names.All(use => use.Any(start => NameHas(patient.Name, start))))
            .OrderBy(patient => patient.FhirId, StringComparer.Ordinal);
        List<Resource> matches = [];
        foreach (var (id, _, fhirId) in candidates)
        {
            // Only those who are shown go into the audit log.
            if (born.IsGiven && !((await charts.FindAsync(id, context.RequestAborted))?.Profile.BirthDate is { } day
                && born.Holds(new DateTimeOffset(day, TimeOnly.MinValue, TimeSpan.Zero).ToUnixTimeMilliseconds())))
            {
                continue;
            }

            if (matches.Count == search.Count)
            {
                return search.Answer(matches, fhirId);
            }

            if (await LoadAsync(context, id) is { } chart)
            {
                matches.Add(Show(chart));
            }
        }

        return search.Answer(matches, null);
    }

    /// <summary>Everyone whom the viewer may see.</summary>
    public static async Task<List<(string Id, string Name)>> VisibleAsync(HttpContext context)
    {
        var (viewer, services) = (Viewer.Of(context.User)!, context.RequestServices);
        if (viewer.Role == Role.Patient)
        {
            return await services.GetRequiredService<ChartStore>().FindAsync(viewer.Id, context.RequestAborted) is { } own ? [(own.Id, own.Profile.Name)] : [];
        }

        await context.AuditListAsync();
        var entries = await services.GetRequiredService<TriageList>().ReadAsync(viewer.Role == Role.Operator ? null : viewer.Id, context.RequestAborted);
        return entries.ConvertAll(entry => (entry.PatientId, entry.Name));
    }

    /// <summary>The Raspro id behind a FHIR id. It does not say that the patient exists, or may be seen.</summary>
    public static async Task<string?> ResolveAsync(HttpContext context, string fhirId) =>
        FhirIds.PatientOf(fhirId) ?? (await VisibleAsync(context)).Select(patient => patient.Id).FirstOrDefault(id => FhirIds.Digest(id) == fhirId);

    public static async Task<Chart?> FindAsync(HttpContext context, string fhirId) =>
        await ResolveAsync(context, fhirId) is { } id ? await LoadAsync(context, id) : null;

    /// <summary>Audited. Null alike for someone else's patient and for one who does not exist.</summary>
    public static async Task<Chart?> LoadAsync(HttpContext context, string id)
    {
        try
        {
            return Ids.IsValid(id) ? (await VisibleChart.LoadAsync(context, id)).Chart : null;
        }
        catch (NotFoundException)
        {
            return null;
        }
    }

    /// <summary>From the start of any word, whatever the case and accents.</summary>
    private static bool NameHas(string name, string start) =>
        CultureInfo.InvariantCulture.CompareInfo.IndexOf(" " + name, " " + start.Trim(), CompareOptions.IgnoreCase | CompareOptions.IgnoreNonSpace) >= 0;

    /// <summary>A name is stored whole, and is not guessed into parts.</summary>
    private static Patient Show(Chart chart) => new()
    {
        Id = FhirIds.OfPatient(chart.Id),
        Identifier = [new Identifier(IdentifierSystem, chart.Id)],
        Name = [new HumanName { Text = chart.Profile.Name }],
        Telecom = chart.Profile.Phone is { } phone ? [new ContactPoint(ContactPoint.ContactPointSystem.Phone, null, phone)] : [],
        BirthDate = chart.Profile.BirthDate?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
    };
}
