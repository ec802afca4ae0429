using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Raspro.Clinical;
using Raspro.Pipeline.Patients.Registration;
using Raspro.Web.Access;
using Raspro.Web.Api;
using Raspro.Web.Portal.Shell;

namespace Raspro.Web.Portal.SignIn;

/// <summary>Registration from an invitation's link. Opening the link changes nothing, since phones fetch links to preview them.</summary>
internal static class JoinRoutes
{
    public static void Map(IEndpointRouteBuilder join)
    {
        join.MapGet("", async (string secret, Visit visit, Invitations invitations) =>
            await visit.ShowAsync<JoinPage>(new { Invitation = await invitations.FindAsync(secret, visit.Cancel) ?? throw Gone() }));
        join.MapPost("", RegisterAsync);
    }

    public static void RequireConsent(Visit visit)
    {
        if (visit.YesOrNo("consent") != true)
        {
            throw new BadInputException("Tick the box to agree. Without it, we cannot monitor you.", "consent");
        }
    }

    private static async Task<IResult> RegisterAsync(string secret, Visit visit, Invitations invitations) =>
        await visit.SubmitAsync<JoinPage>(new { Invitation = await invitations.FindAsync(secret, visit.Cancel) ?? throw Gone() }, async () =>
        {
            RequireConsent(visit);

            // The browser fills the zone in unseen, so one that this server does not know must not stop anyone.
            var zone = TimeZoneInfo.TryFindSystemTimeZoneById(visit["timeZone"], out _) ? visit["timeZone"] : null;
            var person = new Registrant(visit["name"], visit.Date("birthDate"), visit.YesOrNo("diabetes"), zone, Consents.ReadNationalId(
                visit["nationalId"], visit["idKind"] != "other"));
            var chart = await invitations.AcceptAsync(secret, person, visit.Cancel) ?? throw Gone();
            var account = new Account(new Viewer(Role.Patient, chart.Id), chart.Profile.Name, chart.Profile.Phone);
            await visit.Http.AuditAsync(account.Viewer, "registered and consented");
            return await Sessions.BeginAsync(visit.Http, account, "/me?done=registered");
        });

    private static NotFoundException Gone() =>
        new("This link has been used or has expired. If you have registered, sign in with your phone. If not, ask your doctor for a new link.");
}
