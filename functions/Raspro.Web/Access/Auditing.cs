using System.Reflection;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline.Access;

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
        Log(context)
            .AddAsync(Entry(context, viewer) with { Action = action, PatientId = viewer.Role == Role.Patient ? viewer.Id : null }, context.RequestAborted);

    /// <summary>Records a look at a list of many patients.</summary>
    public static Task AuditListAsync(this HttpContext context) =>
        Log(context).AddRepeatingAsync(Entry(context, Viewer.Of(context.User)), ListPeriod, context.RequestAborted);

    /// <summary>Marks a route that shows something of many patients.</summary>
    public static RouteHandlerBuilder ListsPatients(this RouteHandlerBuilder route) => route.WithMetadata(new PatientList());

    /// <summary>Records what no <see cref="VisibleChart"/> will: lists of patients, and every other change.</summary>
    public static async Task RecordTheRestAsync(HttpContext context, RequestDelegate next)
    {
        var route = context.GetEndpoint()!.Metadata;
        if (route.GetMetadata<PatientList>() is not null)
        {
            await context.AuditListAsync();
        }
        else if (!HttpMethods.IsGet(context.Request.Method) && route.GetMetadata<IAllowAnonymous>() is null
            && route.GetMetadata<MethodInfo>()?.GetParameters().Any(parameter => parameter.ParameterType == typeof(VisibleChart)) != true)
        {
            await context.AuditAsync(context.Request.Path.StartsWithSegments("/api/v1/patients") ? context.Request.RouteValues["id"] as string : null);
        }

        await next(context);
    }

    private static AuditLog Log(HttpContext context) => context.RequestServices.GetRequiredService<AuditLog>();

    private static AuditEntry Entry(HttpContext context, Viewer? viewer) => new(
        context.RequestServices.GetRequiredService<TimeProvider>().GetUtcNow(), viewer?.Role.ToString() ?? "", viewer?.Id ?? "",
        $"{context.Request.Method} {context.Request.Path}");

    private sealed class PatientList;
}
