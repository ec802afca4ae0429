using Microsoft.AspNetCore.WebUtilities;
using Raspro.Journey.Tests.Support;
using Raspro.Web.Access;

namespace Raspro.Journey.Tests.Portal;

public sealed class IssuerTests
{
    [Theory]
    [InlineData(StubIssuer.Secret, "code")]
    [InlineData(null, "id_token")]
    public async Task Staff_sign_in_at_the_issuer_by_their_app_role_and_not_by_text(string? secret, string flow)
    {
        await using var issuer = new StubIssuer();
        await issuer.StartAsync();
        await using var clinic = await PortalClinic.OpenAsync(new()
        {
            Settings =
                { ["Raspro:SignIn:Authority"] = issuer.Address, ["Raspro:SignIn:ClientId"] = StubIssuer.ClientId, ["Raspro:SignIn:ClientSecret"] = secret },
        });
        await clinic.Api.AddPatientAsync("p", ["first"], more: PortalClinic.WithPhone);

        // What the callback, the patient's page and the operators' page answer.
        async Task<string> SignInAsync(string oid, string[] roles, bool forged = false)
        {
            using var client = new FormClient(clinic.Address());
            var request = QueryHelpers.ParseQuery(new Uri((await client.GetAsync("/sign-in/staff?next=/patients/p")).Location!).Query);
            Assert.Equal((flow, $"{clinic.Address()}/signin-oidc"), (request["response_type"].ToString(), request["redirect_uri"].ToString()));

            // A browser sends secure cookies to loopback over plain HTTP, and this client would not.
            client.Cookies.GetAllCookies().ToList().ForEach(cookie => cookie.Secure = false);
            var back = await client.PostAsIsAsync("/signin-oidc", ("state", request["state"]!), (flow, issuer.Token(request["nonce"]!, oid, roles, forged)));
            return $"{back.Status}{back.Location} {(await client.GetAsync("/patients/p")).Status} {(await client.GetAsync("/operator/tokens")).Status}";
        }

        Assert.Equal("302/patients/p 200 403", await SignInAsync("first", ["Physician"]));
        Assert.Equal("302/patients/p 404 403", await SignInAsync("second", ["Physician"]));
        Assert.Equal("302/patients/p 200 200", await SignInAsync("someone", ["Reader", "Operator"]));
        Assert.Equal("403 302 302", await SignInAsync("unlisted", ["Physician"]));
        Assert.Equal("403 302 302", await SignInAsync("first", ["Patient"]));
        Assert.Equal("400 302 302", await SignInAsync("first", ["Operator"], forged: true));
        Assert.Contains("Signature validation failed", Assert.Single(clinic.Errors.Take()));

        var accounts = await Task.WhenAll(
            new[] { Clinic.First, PortalClinic.OperatorPhone, Clinic.PatientPhone }.Select(phone => clinic.Get<Sessions>().AccountsAsync(phone, default)));
        Assert.Equal(Role.Patient, Assert.Single(accounts.SelectMany(each => each)).Viewer.Role);
    }
}
