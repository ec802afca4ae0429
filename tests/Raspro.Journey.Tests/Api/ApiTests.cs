using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Storage;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Api;

public sealed class ApiTests
{
    [Fact]
    public async Task Bad_requests_get_problem_details_that_name_the_field()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        (string Request, string? Body, int Status, string Field)[] cases =
        [
            ("PUT physicians/a", """{"name":"A","phone":"12"}""", 400, "phone"),
            ("PUT physicians/a", """{"phone":"+12025550101"}""", 400, "name"),
            ("PUT physicians/a%20b", """{"name":"A","phone":"+12025550101"}""", 400, "id"),
            ("PUT patients/n", """{"name":"N","physicians":["nobody"]}""", 400, "physicians"),
            ("PUT patients/n", """{"name":"N","physicians":"first"}""", 400, "physicians"),
            ("PUT patients/n", """{"name":"N","physician":["first"]}""", 400, "physician"),
            ("PUT patients/n", """{"name":"N","birthDate":"3 May"}""", 400, "birthDate"),
            ("PUT patients/n", """{"name":"N","timeZone":"Mars/Olympus"}""", 400, "timeZone"),
            ("PUT patients/n", """{"name":"N","plan":{"sensors":{"spo2":{"below":[85,90]}}}}""", 400, "plan.sensors.spo2.below"),
            ("POST patients/p/devices", """{"deviceId":"a/b"}""", 400, "deviceId"),
            ("POST patients/n/devices", """{"deviceId":"d"}""", 404, "id"),
            ("GET patients/p/readings?from=yesterday", null, 400, "from"),
            ("GET patients/n/windows", null, 404, "id"),
        ];

        foreach (var (request, body, status, field) in cases)
        {
            using var response = await clinic.Api.TryAsync(new HttpMethod(request.Split(' ')[0]), $"/api/v1/{request.Split(' ')[1]}", body);
            var problem = await response.Content.ReadFromJsonAsync<JsonNode>();
            Assert.Equal(
                (request, status, "application/problem+json", field),
                (request, (int)response.StatusCode, response.Content.Headers.ContentType?.MediaType, problem!["errors"]?.AsObject().Single().Key));
        }
    }

    [Fact]
    public async Task Tokens_are_required_stored_hashed_and_a_physicians_sees_only_their_patients()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.Api.AddPatientAsync("mine", ["first"]);
        await clinic.Api.AddPatientAsync("theirs", ["second"]);
        var token = ApiTokens.Generate();
        await clinic.Get<ApiTokens>().AddAsync(token, "first's script", "first", default);
        using var physician = new ApiClient(clinic.Api.Http.BaseAddress!.ToString(), token);
        using var stranger = new ApiClient(clinic.Api.Http.BaseAddress.ToString(), "guess");

        Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.TryAsync(HttpMethod.Get, "/api/v1/triage")).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.TryAsync(HttpMethod.Get, "/local/sms")).StatusCode);
        Assert.Equal("mine", (string?)Assert.Single(await physician.ListAsync("/api/v1/triage"))["patientId"]);
        Assert.Equal(HttpStatusCode.NotFound, (await physician.TryAsync(HttpMethod.Get, "/api/v1/patients/theirs/readings")).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await physician.TryAsync(HttpMethod.Get, "/api/v1/quarantine")).StatusCode);
        var rows = await clinic.Get<Tables>().Tokens.QueryAsync(null, default).Select(StoredJson.Write).ToListAsync();
        Assert.Equal(2, rows.Count);
        Assert.DoesNotContain(rows, row => row.Contains(token, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Readings_come_in_pages_within_a_range_and_triage_puts_the_neediest_first()
    {
        await using var clinic = await Clinic.OpenAsync();
        await Task.WhenAll(clinic.AdmitAsync("well"), clinic.AdmitAsync("mild"), clinic.AdmitAsync("ill"));
        var from = clinic.Now.AddMinutes(-20);

        await clinic.DeliverAsync(
            clinic.Message("well", from, 1, Enumerable.Repeat(""" "hr":72,"spo2":97,"rr":14 """, 1201)),
            clinic.Message("mild", from, 60, Enumerable.Repeat("\"hr\":115", 21)),
            clinic.Message("ill", from, 60, Enumerable.Repeat("\"spo2\":88", 21)));

        Assert.NotNull((await clinic.Api.CallAsync(HttpMethod.Get, "/api/v1/patients/well/readings"))!["next"]);
        Assert.Equal(3603, (await clinic.Api.ListAsync("well", "readings")).Select(reading => reading.ToJsonString()).Distinct().Count());
        Assert.Equal(1800, (await clinic.Api.ListAsync("well", "readings?from=2026-12-20T08:45:00+01:00&to=2026-12-20T07:55:00Z")).Count);
        Assert.Equal(2, (await clinic.Api.ListAsync("well", "windows?from=2026-12-20T07:45:00Z&to=2026-12-20T07:55:00Z")).Count);
        Assert.Equal(
            ["ill 4 urgent", "mild 0.5 warning", "well 0 "],
            (await clinic.Api.ListAsync("/api/v1/triage")).Select(entry => $"{entry["patientId"]} {entry["ami"]} {entry["level"]}"));
    }

    [Fact]
    public async Task The_description_lists_the_routes_and_other_mistakes_are_problems_too()
    {
        await using var clinic = await Clinic.OpenAsync();

        Assert.NotNull((await clinic.Api.CallAsync(HttpMethod.Get, "/openapi/v1.json"))!["paths"]!["/api/v1/patients/{id}/windows"]);
        Assert.Equal(HttpStatusCode.NotFound, (await clinic.Api.TryAsync(HttpMethod.Get, "/api/v1/nothing")).StatusCode);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await clinic.Api.TryAsync(HttpMethod.Delete, "/api/v1/triage")).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await clinic.Api.TryAsync(HttpMethod.Put, "/api/v1/patients/p", "{")).StatusCode);
    }
}
