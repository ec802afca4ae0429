using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline.Audit;

namespace Raspro.Web.Access;

/// <summary>Entries are written before the work is done, so nothing is read or changed unless it is on record.</summary>
internal static class Auditing
{
    private static readonly TimeSpan ListPeriod = TimeSpan.FromMinutes(10);

    /// <summary>Records the request as its viewer's.</summary>
    public static Task AuditAsync(this HttpContext context, string? patientId = null, bool refused = false) =>
        Log(context).AddAsync(Entry(context, Viewer.Of(context.User)) with { PatientId = patientId, Refused = refused }, context.RequestAborted);

    /// <summary>Records something done by a person who has just proved who they are.</summary>
    public static Task AuditAsync(this HttpContext context, Viewer viewer, string action) =>
        Log(context).AddAsync(Entry(context, viewer) with { Action = action, PatientId = viewer.Role == Role.Patient ? viewer.Id : null }, context.RequestAborted);

    /// <summary>Records a look at a list of many patients.</summary>
    public static Task AuditListAsync(this HttpContext context) => Log(context).AddRepeatingAsync(Entry(context, Viewer.Of(context.User)), ListPeriod, context.RequestAborted);

    private static AuditLog Log(HttpContext context) => context.RequestServices.GetRequiredService<AuditLog>();

    private static AuditEntry Entry(HttpContext context, Viewer? viewer) => new(
        context.RequestServices.GetRequiredService<TimeProvider>().GetUtcNow(), viewer?.Role.ToString() ?? "", viewer?.Id ?? "", $"{context.Request.Method} {context.Request.Path}");
}
