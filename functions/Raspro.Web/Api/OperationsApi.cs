using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Messaging;
using Raspro.Pipeline.Storage;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

/// <summary><c>Excerpt</c> is the start of the body.</summary>
internal sealed record QuarantineView(string Id, string DeviceId, DateTime ReceivedAt, string Cause, string Reason, string Excerpt)
{
    public static QuarantineView Of(QuarantinedMessage message) => new(
        message.Id, message.DeviceId, message.ReceivedAt.UtcDateTime, message.Cause, message.Reason,
        Encoding.UTF8.GetString(message.Body, 0, Math.Min(message.Body.Length, 500)));
}

internal sealed record FailedTextView(DateTime At, string To, string Reason, IReadOnlyList<string> PatientIds);

/// <summary>What went wrong, newest first.</summary>
internal static class OperationsApi
{
    private const int PageSize = 200;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/quarantine", (string? cursor, HttpRequest request, Quarantine quarantine, CancellationToken cancel) =>
            Paging.ReadAsync(request, quarantine.ListAsync(cursor, cancel), nameof(cursor), message => message.Id, QuarantineView.Of, PageSize))
                .For(Role.Operator).ListsPatients();
        api.MapGet("/failed-texts", (string? cursor, HttpRequest request, FailedTexts failures, CancellationToken cancel) => Paging.ReadAsync(
            request, failures.ListAsync(cursor, cancel), nameof(cursor), text => RowKeys.NewestFirst(text.At),
            text => new FailedTextView(text.At.UtcDateTime, text.To, text.Reason, text.PatientIds), PageSize)).For(Role.Operator).ListsPatients();
    }
}
