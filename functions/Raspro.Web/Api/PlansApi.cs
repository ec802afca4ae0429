using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Raspro.Clinical;
using Raspro.Clinical.Plans;
using Raspro.Pipeline.Patients;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

internal sealed record PlanBody(JsonElement? Plan, int? BasedOnVersion);

internal sealed record PreviewBody(JsonElement? Plan, string? From, string? To);

internal sealed record PlanVersionView(int Version, JsonElement Plan, DateTime SavedAt, string SavedBy)
{
    public static PlanVersionView Of(PlanVersion saved) => new(saved.Version, JsonElement.Parse(saved.Resolved), saved.SavedAt.UtcDateTime, saved.SavedBy);
}

internal sealed record SuggestionView(JsonElement? Plan, int BasedOnVersion, IReadOnlyList<SuggestedChange> Changes, string Basis);

/// <summary>A patient's plan: its versions, suggestions, a preview of a draft, and saving one.</summary>
internal static class PlansApi
{
    public static void Map(IEndpointRouteBuilder api)
    {
        var patient = api.MapGroup("/patients/{id}").For(Role.Operator, Role.Physician);
        patient.MapGet("/plans", async (string id, VisibleChart patient, PlanStore plans, CancellationToken cancel) =>
            new Page<PlanVersionView>(await plans.ListAsync(patient.Chart, cancel).Select(PlanVersionView.Of).ToListAsync(cancel)));
        patient.MapPut("/plan", SaveAsync);
        patient.MapGet("/plan/suggestion", SuggestAsync);
        patient.MapPost("/plan/preview", (string id, PreviewBody body, VisibleChart patient, PlanAdvice advice, CancellationToken cancel) =>
        {
            var (from, to) = Paging.Range(body.From, body.To);
            return advice.PreviewAsync(patient.Chart, Require(body.Plan), body.From is null ? null : from, body.To is null ? null : to, cancel);
        });
    }

    /// <summary>A plan's JSON, from an object or a preset's name.</summary>
    public static string? Json(JsonElement? plan) =>
        plan is { ValueKind: JsonValueKind.String } preset ? $$"""{"preset":{{preset.GetRawText()}}}""" : plan?.GetRawText();

    private static string Require(JsonElement? plan) => Json(plan) ?? throw new BadInputException("Give a plan, or a preset's name.", "plan");

    private static async Task<PlanVersionView> SaveAsync(
        string id, PlanBody body, VisibleChart patient, Viewer viewer, Roster roster, PlanStore plans, CancellationToken cancel)
    {
        var basedOn = body.BasedOnVersion
            ?? throw new BadInputException("Give the planVersion that you began with, so that nobody's change is overwritten.", "basedOnVersion");
        var chart =
            await roster.SavePlanAsync(id, Require(body.Plan), basedOn, viewer.Id, cancel) ?? throw new NotFoundException("There is no such patient.", "id");
        return PlanVersionView.Of((await plans.FindAsync(id, chart.PlanVersion, cancel))!);
    }

    private static async Task<SuggestionView> SuggestAsync(string id, string? basis, VisibleChart patient, PlanAdvice advice, CancellationToken cancel)
    {
        var suggestion = await (basis switch
        {
            null or "history" => advice.SuggestFromHistoryAsync(patient.Chart, cancel),
            "population" => advice.SuggestFromPopulationAsync(patient.Chart, cancel),
            _ => throw new BadInputException("Use history or population.", "basis"),
        });
        return new SuggestionView(
            suggestion.Plan is null ? null : JsonElement.Parse(suggestion.Plan), patient.Chart.PlanVersion, suggestion.Changes, suggestion.Basis);
    }
}
