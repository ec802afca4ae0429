using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Operations;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

internal sealed record HealthView(HealthStatus Status);

internal sealed record TestTextRequest(string? To);

internal sealed record ResentView(int Resent);

/// <summary>The health route, and what operators use to find and mend faults.</summary>
internal static class OperationsRoutes
{
    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapMethods("/health", [HttpMethods.Get, HttpMethods.Head], async (Health health, CancellationToken cancel) =>
        {
            var status = await health.ReadAsync(cancel);
            return Results.Json(
                new HealthView(status), statusCode: status == HealthStatus.Ok ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable);
        }).AllowAnonymous();

        var api = routes.MapGroup("/api/v1").For(Role.Operator);
        api.MapGet("/checks", async (Checkup checkup, CancellationToken cancel) => new Page<CheckResult>(await checkup.RunAsync(cancel)));
        api.MapPost("/test-text", (TestTextRequest body, Checkup checkup, CancellationToken cancel) => checkup.SendTestTextAsync(body.To, cancel));

        api.MapPost("/quarantine/{id}/resend", async (string id, Redelivery redelivery, CancellationToken cancel) =>
            await redelivery.ResendQuarantinedAsync(id, cancel) ?? throw new NotFoundException("The quarantine has no such message.", nameof(id)));
        api.MapGet("/poison", async (Redelivery redelivery, CancellationToken cancel) => new Page<PoisonQueue>(await redelivery.ListPoisonedAsync(cancel)));
        api.MapPost("/poison/{queue}/resend", async (string queue, Redelivery redelivery, CancellationToken cancel) =>
            new ResentView(await redelivery.ResendPoisonedAsync(queue, cancel) ?? throw new NotFoundException("No stage has such a queue.", nameof(queue))));

        var device = api.MapGroup("/devices/{deviceId}");
        device.MapPost(
            "/rotate-key",
            async (string deviceId, IDeviceRegistry registry, CancellationToken cancel) => await registry.RotateKeyAsync(deviceId, cancel) ?? throw NoDevice());
        device.MapPost(
            "/disable", (string deviceId, IDeviceRegistry registry, CancellationToken cancel) => DoneAsync(registry.SetEnabledAsync(deviceId, false, cancel)));
        device.MapPost(
            "/enable", (string deviceId, IDeviceRegistry registry, CancellationToken cancel) => DoneAsync(registry.SetEnabledAsync(deviceId, true, cancel)));
        device.MapDelete("", (string deviceId, DevicePairing pairing, CancellationToken cancel) => DoneAsync(pairing.DeleteAsync(deviceId, cancel)));
    }

    private static async Task<IResult> DoneAsync(Task<bool> change) => await change ? Results.NoContent() : throw NoDevice();

    private static NotFoundException NoDevice() => new("The hub has no such device.", "deviceId");
}
