using System.CommandLine;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Cli.Local;
using Raspro.Clinical;
using Raspro.LocalHost;

namespace Raspro.Cli.Import;

/// <summary>The options of a command that calls a running service.</summary>
internal sealed class ServiceOptions
{
    private readonly Option<string> url =
        new("--url") { Description = "The service. Default: $RASPRO_URL, else the 'raspro up' on the data folder.", HelpName = "URL" };
    private readonly Option<string> token =
        new("--token") { Description = "An API token. Default: $RASPRO_TOKEN, else the data folder's.", HelpName = "TOKEN" };
    private readonly Option<string> data =
        new("--data") { Description = "The data folder of a running 'raspro up'.", HelpName = "DIR", DefaultValueFactory = _ => LocalOptions.UsualFolder };

    public ServiceOptions(Command command) => Array.ForEach<Option>([url, token, data], command.Add);

    public ServiceClient Connect(ParseResult parsed)
    {
        string? Stored(string name) =>
            Path.Combine(parsed.GetRequiredValue(data), name) is var file && File.Exists(file) ? File.ReadAllText(file).Trim() : null;
        var named = parsed.GetValue(url) ?? Environment.GetEnvironmentVariable("RASPRO_URL");
        var text = named ?? Stored(LocalService.AddressFile) ?? throw new BadInputException("No service is named. Start 'raspro up', or give --data or --url.");
        if (!Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var address)
            || !(address.Scheme == Uri.UriSchemeHttps || (address.Scheme == Uri.UriSchemeHttp && address.IsLoopback)))
        {
            throw new BadInputException("Give an https address, or an http one on this machine.", "--url");
        }

        // The data folder's token goes nowhere but to this machine.
        var secret = parsed.GetValue(token) ?? Environment.GetEnvironmentVariable("RASPRO_TOKEN") ?? (address.IsLoopback ? Stored(LocalService.TokenFile) : null);
        return new ServiceClient(address, secret ?? throw new BadInputException("No API token is named. Give --token, or set RASPRO_TOKEN."));
    }
}

/// <summary>Calls the HTTP API. A refusal becomes a <see cref="BadInputException"/> with the service's own reason.</summary>
internal sealed class ServiceClient(Uri address, string token) : IDisposable
{
    private readonly HttpClient http =
        new() { BaseAddress = address, DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", token) } };

    public async Task<JsonNode?> CallAsync(HttpMethod method, string path, object? body, CancellationToken cancel)
    {
        try
        {
            using var request =
                new HttpRequestMessage(method, path) { Content = body is null ? null : JsonContent.Create(body, options: JsonSerializerOptions.Web) };
            using var response = await http.SendAsync(request, cancel);
            var reply = response.Content.Headers.ContentType?.MediaType?.EndsWith("json", StringComparison.Ordinal) == true
                ? await response.Content.ReadFromJsonAsync<JsonNode>(cancel)
                : null;
            var reason = response.IsSuccessStatusCode ? null : $"The service answered {(int)response.StatusCode}. {reply?["detail"] ?? reply?["title"]}";
            return reason is null ? reply : throw ((int)response.StatusCode < 500 ? new BadInputException(reason) : new InvalidOperationException(reason));
        }
        catch (HttpRequestException error)
        {
            throw new InvalidOperationException($"Nothing answers at {address}. Start 'raspro up', or give --url. {error.Message}");
        }
    }

    public void Dispose() => http.Dispose();
}
