using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Fleet;

/// <summary>Creates simulated patients through the HTTP API, and pairs a device with each.</summary>
public sealed record Enrolment(Uri Api, string Token)
{
    /// <summary>Patients are PREFIX-0001 and so on, and their devices PREFIX-0001-esp32.</summary>
    public string Prefix { get; init; } = "sim";

    public string Preset { get; init; } = "general";

    /// <summary>The phone of PREFIX-physician, who gets the texts. The default is in a range kept for fiction.</summary>
    public string Phone { get; init; } = "+12025550142";

    /// <summary>Hears of each device as it is paired, one at a time: its key is shown only once.</summary>
    public Action<DeviceIdentity>? Paired { get; init; }

    public async Task<DeviceIdentity[]> EnrolAsync(int patients, CancellationToken cancellation = default)
    {
        if (Api.Scheme != Uri.UriSchemeHttps && !(Api.Scheme == Uri.UriSchemeHttp && Api.IsLoopback))
        {
            throw new SetupException($"{Api} would show the token to the network. Give --api an https address, or http on loopback.");
        }

        using var http =
            new HttpClient(new SocketsHttpHandler { UseProxy = !Api.IsLoopback }) { BaseAddress = new Uri($"{Api.AbsoluteUri.TrimEnd('/')}/api/v1/") };
        http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {Token.Trim()}");
        var physician = $"{Prefix}-physician";
        await CallAsync(
            http, HttpMethod.Put, $"physicians/{Uri.EscapeDataString(physician)}", new { name = "Simulated physician", phone = Phone }, cancellation);

        var devices = new DeviceIdentity[patients];
        await Parallel.ForAsync(0, patients, new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation }, async (index, stop) =>
        {
            var id = FormattableString.Invariant($"{Prefix}-{index + 1:0000}");
            var route = $"patients/{Uri.EscapeDataString(id)}";
            await CallAsync(
                http, HttpMethod.Put, route, new { name = $"Simulated patient {id}", physicians = new[] { physician }, plan = new { preset = Preset } }, stop);
            var reply = await CallAsync(http, HttpMethod.Post, $"{route}/devices", new { deviceId = $"{id}-esp32" }, stop);
            lock (devices)
            {
                devices[index] = DeviceFile.Parse(reply, $"The answer of {Api}").Identity;
                Paired?.Invoke(devices[index]);
            }
        });
        return devices;
    }

    private static string Detail(string problem)
    {
        try
        {
            return JsonNode.Parse(problem) is JsonObject body && (body["detail"] ?? body["title"]) is { } detail ? $" ({detail.ToString().TrimEnd('.')})" : "";
        }
        catch (JsonException)
        {
            return "";
        }
    }

    private async Task<string> CallAsync(HttpClient http, HttpMethod method, string route, object body, CancellationToken cancellation)
    {
        for (var attempt = 1; ; attempt++)
        {
            using var request = new HttpRequestMessage(method, route) { Content = JsonContent.Create(body) };
            using var response = await SendAsync(http, request, cancellation);
            var text = await response.Content.ReadAsStringAsync(cancellation);
            if (response.IsSuccessStatusCode)
            {
                return text;
            }

            // IoT Hub's registry admits as few as 100 operations a minute.
            if (response.StatusCode is HttpStatusCode.TooManyRequests or HttpStatusCode.ServiceUnavailable && attempt < 8)
            {
                await Task.Delay(response.Headers.RetryAfter?.Delta ?? TimeSpan.FromSeconds(attempt * attempt), cancellation);
                continue;
            }

            var failure = $"{method} {http.BaseAddress}{route} answered {(int)response.StatusCode}{Detail(text)}.";
            throw response.StatusCode switch
            {
                HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => new SetupException($"{failure} Give --token an operator's API token."),
                HttpStatusCode.Conflict => new SetupException($"{failure} Choose another --prefix, or reuse the keys from --save-devices with --devices."),
                < HttpStatusCode.InternalServerError => new SetupException($"{failure} Check --api, --prefix, --preset and --phone."),
                _ => new HttpRequestException(failure),
            };
        }
    }

    private async Task<HttpResponseMessage> SendAsync(HttpClient http, HttpRequestMessage request, CancellationToken cancellation)
    {
        try
        {
            return await http.SendAsync(request, cancellation);
        }
        catch (HttpRequestException error)
        {
            throw new SetupException($"{Api} cannot be reached ({error.Message.TrimEnd('.')}). Start 'raspro up', or check --api.");
        }
    }
}
