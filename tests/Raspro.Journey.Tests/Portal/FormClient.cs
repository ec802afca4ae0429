using System.Net;
using System.Text.RegularExpressions;

namespace Raspro.Journey.Tests.Portal;

internal sealed record Answer(int Status, string? Location, string Body)
{
    /// <summary>The body with its entities decoded.</summary>
    public string Text => WebUtility.HtmlDecode(Body);

    /// <summary>The values of the page's controls of one name.</summary>
    public List<string> Values(string name) =>
        [.. Regex.Matches(Body, $"name=\"{name}\" value=\"([^\"]*)\"").Select(match => WebUtility.HtmlDecode(match.Groups[1].Value))];
}

/// <summary>A browser with no script: it keeps cookies and posts forms, and follows no redirect.</summary>
internal sealed class FormClient(string address, CookieContainer? cookies = null) : IDisposable
{
    public CookieContainer Cookies { get; } = cookies ??= new CookieContainer();

    public HttpClient Http { get; } = new(new HttpClientHandler { AllowAutoRedirect = false, CookieContainer = cookies }) { BaseAddress = new Uri(address) };

    public Task<Answer> GetAsync(string path) => SendAsync(new HttpRequestMessage(HttpMethod.Get, path));

    public async Task<string> TokenAsync() => (await GetAsync("/sign-in")).Values("csrf")[0];

    public async Task<Answer> PostAsync(string path, params (string Name, string Value)[] fields) =>
        await PostAsIsAsync(path, [("csrf", await TokenAsync()), .. fields]);

    public Task<Answer> PostAsIsAsync(string path, params (string Name, string Value)[] fields) =>
        SendAsync(
            new HttpRequestMessage(HttpMethod.Post, path)
            {
                Content = new FormUrlEncodedContent(fields.Select(field => KeyValuePair.Create(field.Name, field.Value))),
            });

    public async Task<Answer> SendAsync(HttpRequestMessage request)
    {
        using var response = await Http.SendAsync(request);
        return new Answer((int)response.StatusCode, response.Headers.Location?.OriginalString, await response.Content.ReadAsStringAsync());
    }

    public void Dispose() => Http.Dispose();
}
