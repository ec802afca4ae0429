using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Patients.Registration;
using Raspro.Web.Access;
using Raspro.Web.Portal.Shell;
using Raspro.Web.Portal.SignIn;

namespace Raspro.Web.Portal.Home;

/// <summary>The patient's own pages. No address here names a patient: each is the viewer's.</summary>
internal static class HomeRoutes
{
    public static void Map(IEndpointRouteBuilder me)
    {
        me.MapGet("/consent", (Visit visit) => visit.ShowAsync<ConsentPage>());
        me.MapPost(
            "/consent", (VisibleChart own, Visit visit, Consents consents) => visit.SubmitAsync<ConsentPage>(null, Sessions.Safe(visit["next"]) ?? "/me", () =>
        {
            JoinRoutes.RequireConsent(visit);
            return consents.GiveAsync(own.Chart.Id, null, visit.Cancel);
        }));

        var home = me.MapGroup("").AddEndpointFilter(AskForConsentAsync);
        home.MapGet("", (VisibleChart own, Visit visit) => visit.ShowAsync<TodayPage>(new { own.Chart }));
        home.MapGet("/charts", (VisibleChart own, Visit visit) => visit.ShowAsync<ChartsPage>(new { own.Chart }));
        home.MapGet("/account", (VisibleChart own, Visit visit) => visit.ShowAsync<AccountPage>(new { own.Chart }));

        home.MapGet("/pair", (Visit visit) => visit.ShowAsync<PairPage>());
        home.MapPost("/pair", (VisibleChart own, Visit visit, ClaimCodes claims) =>
            visit.SubmitAsync<PairPage>(null, "/me?done=paired", () => claims.RedeemAsync(visit["code"], own.Chart.Id, visit.Cancel)));

        home.MapGet("/measure", (VisibleChart own, Visit visit) => visit.ShowAsync<MeasurePage>(new { own.Chart }));
        home.MapPost("/measure", (VisibleChart own, Visit visit, Admission admission) => visit.SubmitAsync<MeasurePage>(
            new { own.Chart }, "/me?done=readings", () => admission.AddAsync(own.Chart.Id, new Delivery(visit.Now, TypedReadings.Read(visit)), visit.Cancel)));
        home.MapGet("/measure/cuff", (VisibleChart own, Visit visit) => visit.ShowAsync<CuffPage>(new { own.Chart }));
        home.MapPost("/measure/cuff", (VisibleChart own, Visit visit, CuffCalibrations calibrations) => visit.SubmitAsync<CuffPage>(
            new { own.Chart }, "/me?done=calibrated",
            () => calibrations.SetAsync(own.Chart.Id, visit.Number("sbp"), visit.Number("dbp"), visit.Number("hr"), visit.Number("spo2"), visit.Cancel)));

        home.MapGet("/diary", (VisibleChart own, Visit visit) => visit.ShowAsync<DiaryPage>(new { own.Chart }));
        home.MapPost("/diary", (VisibleChart own, Visit visit, Notebook notebook) => visit.SubmitAsync<DiaryPage>(
            new { own.Chart }, "/me/diary?done=diary",
            () => notebook.AddAsync(Book.Diary, own.Chart.Id, own.Chart.Id, visit["text"], visit.Form["symptom"].OfType<string>(), visit.Cancel)));

        home.MapGet("/measure/face", (VisibleChart own, Visit visit) => visit.ShowAsync<FacePage>(new { own.Chart }));
        home.MapPost("/measure/face/enrol", (VisibleChart own, Visit visit, FaceChecks faces) =>
            visit.SubmitAsync<FacePage>(
                new { own.Chart }, "/me/measure/face?done=enrolled", () => faces.EnrolAsync(own.Chart.Id, Descriptor(visit), visit.Cancel)));
        home.MapPost("/measure/face/check", (VisibleChart own, Visit visit, FaceChecks faces) => visit.SubmitAsync<FacePage>(
            new { own.Chart },
            async () => Results.Redirect(await faces.CheckAsync(own.Chart.Id, Descriptor(visit), visit.Cancel) ? "/me/measure?done=match" : "/me/measure")));
        home.MapPost("/measure/face/delete", (VisibleChart own, Visit visit, FaceChecks faces) =>
            visit.SubmitAsync<FacePage>(new { own.Chart }, "/me/measure/face?done=forgotten", () => faces.ForgetAsync(own.Chart.Id, visit.Cancel)));
    }

    // A patient whom an operator added has not been asked yet. Monitoring does not wait for this; only the pages do.
    private static async ValueTask<object?> AskForConsentAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        var (http, request) = (call.HttpContext, call.HttpContext.Request);
        return (await http.RequestServices.GetRequiredService<Consents>().FindAsync(Viewer.Of(http.User)!.Id, http.RequestAborted))?.Wording == Consents.Wording
            ? await next(call)
            : Results.Redirect("/me/consent" + (HttpMethods.IsGet(request.Method) ? QueryString.Create("next", request.Path + request.QueryString) : default));
    }

    private static double[] Descriptor(Visit visit) =>
        [.. visit["descriptor"].Split(',')
            .Select(text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN)];
}
