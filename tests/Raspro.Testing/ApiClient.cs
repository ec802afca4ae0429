using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Xunit;

namespace Raspro.Testing;

/// <summary>The HTTP API, as a script would use it.</summary>
public sealed partial class ApiClient : IDisposable
{
    public ApiClient(string address, string token) =>
        Http = new HttpClient { BaseAddress = new Uri(address), DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", token) } };

    public HttpClient Http { get; }

    /// <summary>The reply code that an alert's text quotes.</summary>
    public static string CodeIn(string text) => Assert.Single(AckCode().Matches(text)).Groups[1].Value;

    public Task<HttpResponseMessage> TryAsync(HttpMethod method, string path, string? json = null) =>
        Http.SendAsync(new HttpRequestMessage(method, path) { Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json") });

    public async Task<JsonNode?> CallAsync(HttpMethod method, string path, string? json = null)
    {
        using var response = await TryAsync(method, path, json);
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{method} {path}: {(int)response.StatusCode} {body}");
        return body.Length == 0 ? null : JsonNode.Parse(body);
    }

    /// <summary>Every page of a list.</summary>
    public async Task<List<JsonNode>> ListAsync(string path)
    {
        List<JsonNode> items = [];
        for (string? next = path; next is not null;)
        {
            var page = (await Http.GetFromJsonAsync<JsonNode>(next))!;
            items.AddRange(page["items"]!.AsArray()!);
            next = (string?)page["next"];
        }

        return items;
    }

    /// <summary>One of a patient's lists: readings, refusals, windows or alerts.</summary>
    public Task<List<JsonNode>> ListAsync(string patientId, string list) => ListAsync($"/api/v1/patients/{patientId}/{list}");

    public Task AddPhysicianAsync(string id, string phone) =>
        CallAsync(HttpMethod.Put, $"/api/v1/physicians/{id}", $$"""{"name":"Test physician","phone":"{{phone}}"}""");

    /// <summary>
    /// Adds a patient with a device of the same id, and returns the device's key. <paramref name="more"/> is further JSON fields, each after a comma.
    /// </summary>
    public async Task<string> AddPatientAsync(string id, string[] physicians, string plan = FixedPlans.General, string more = "")
    {
        var team = string.Join(',', physicians.Select(physician => $"\"{physician}\""));
        await CallAsync(HttpMethod.Put, $"/api/v1/patients/{id}", $$"""{"name":"Test patient","physicians":[{{team}}],"plan":{{plan}}{{more}}}""");
        return (string)(await CallAsync(HttpMethod.Post, $"/api/v1/patients/{id}/devices", $$"""{"deviceId":"{{id}}"}"""))!["key"]!;
    }

    public void Dispose() => Http.Dispose();

    [GeneratedRegex(@"ACK (\d+)")]
    private static partial Regex AckCode();
}
