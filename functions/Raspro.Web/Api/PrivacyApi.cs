using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Patients.Privacy;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

internal sealed record AuditView(DateTime At, string Role, string Who, string Action, string? PatientId, bool Refused);

/// <summary>A patient's data whole: taking it away, erasing it, and who has seen it.</summary>
internal static class PrivacyApi
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/patients/{id}/export", (string id, VisibleChart patient, PatientExport export, CancellationToken cancel) =>
            Results.Stream(output => export.WriteAsync(patient.Chart, output, cancel), "application/json", $"{id}.json"))
                .For(Role.Operator, Role.Physician, Role.Patient);

        // Not cancelled with the request: a closed connection must not leave half a patient.
        api.MapDelete("/patients/{id}", async (string id, VisibleChart patient, Viewer viewer, PatientErasure erasure) =>
        {
            await erasure.EraseAsync(patient.Chart, viewer.Id, CancellationToken.None);
            return Results.NoContent();
        }).For(Role.Operator);
        api.MapGet("/audit", (string? patient, string? who, string? cursor, HttpRequest request, AuditLog audit, CancellationToken cancel) => Paging.ReadAsync(
            request, audit.ListAsync(patient, who, cursor, cancel), nameof(cursor), row => row.Key, row => Show(row.Value))).For(Role.Operator).ListsPatients();
    }

    private static AuditView Show(AuditEntry entry) => new(entry.At.UtcDateTime, entry.Role, entry.Who, entry.Action, entry.PatientId, entry.Refused);
}
