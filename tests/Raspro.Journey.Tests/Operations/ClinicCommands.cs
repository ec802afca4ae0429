using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Operations;

internal static class ClinicCommands
{
    /// <summary>Runs <c>raspro</c> against the clinic's API, for JSON Lines.</summary>
    public static Task<CommandResult> RasproAsync(this Clinic clinic, params string[] args) =>
        Commands.RasproAsync([.. args, "--url", clinic.Api.Http.BaseAddress!.ToString(), "--token", Clinic.Token, "--format", "jsonl"]);
}
