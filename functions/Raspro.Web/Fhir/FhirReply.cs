using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;
using Microsoft.AspNetCore.Http;
using IssueType = Hl7.Fhir.Model.OperationOutcome.IssueType;

namespace Raspro.Web.Fhir;

/// <summary>Writes a route's resource as FHIR JSON, and its failure as an OperationOutcome.</summary>
internal static class FhirReply
{
    public const string MediaType = "application/fhir+json";

    public static async ValueTask<object?> FilterAsync(EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        var context = invocation.HttpContext;
        if (!TakesJson(context.Request))
        {
            return Error(406, $"Only JSON is served. Ask for {MediaType}.");
        }

        var result = await next(invocation);
        return result is Resource resource ? Write(resource, 200, context.Request.Query["_pretty"] == "true") : result;
    }

    public static IResult Error(int status, string reason, IssueType? type = null)
    {
        type ??= status switch
        {
            400 => IssueType.Invalid,
            401 => IssueType.Login,
            403 => IssueType.Forbidden,
            404 => IssueType.NotFound,
            405 or 406 or 415 => IssueType.NotSupported,
            413 => IssueType.TooLong,
            503 => IssueType.Transient,
            _ => IssueType.Exception,
        };
        return Write(
            new OperationOutcome { Issue = [new() { Severity = OperationOutcome.IssueSeverity.Error, Code = type, Diagnostics = reason }] },
            status,
            pretty: false);
    }

    private static IResult Write(Resource resource, int status, bool pretty) =>
        Results.Text(resource.ToJson(pretty), $"{MediaType}; charset=utf-8", statusCode: status);

    /// <summary><c>_format</c> overrides the Accept header.</summary>
    private static bool TakesJson(HttpRequest request) =>
        (request.Query["_format"] is { Count: > 0 } format ? format : request.Headers.Accept).ToString() is var wanted
        && (wanted.Length == 0 || wanted.Contains("json", StringComparison.OrdinalIgnoreCase) || wanted.Contains("/*", StringComparison.Ordinal));
}
