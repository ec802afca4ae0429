using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Raspro.LocalHost;
using Raspro.Pipeline.Access;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Patients;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>The triage page over HTTP on the local host, for a signed-in physician with 200 of 400 patients, a quarter of them alerting.</summary>
internal sealed class TriagePageBenchmark : IBenchmark
{
    private const int Patients = 400;
    private const int Requests = 60;

    public string Name => "triage-page";

    public async Task RunAsync(string[] options)
    {
        using var folder = new ScratchFolder();
        await using var host =
            await LocalService.StartAsync(new LocalSettings(folder.Path), default, builder => builder.Configuration["Raspro:Sms:Provider"] = "local");
        await AdmitAsync(host.Services);
        var token = ApiTokens.Generate();
        await host.Services.GetRequiredService<ApiTokens>().AddAsync(token, "benchmark", "dr-0", default);
        using var http = new HttpClient { BaseAddress = new Uri(host.Ready.Http) };
        var csrf = Regex.Match(await http.GetStringAsync("/sign-in"), "name=\"csrf\" value=\"([^\"]+)").Groups[1].Value;
        using var signedIn = await http.PostAsync("/local/sign-in", new FormUrlEncodedContent([new("csrf", csrf), new("token", token)]));

        List<double> times = [];
        var page = "";
        for (var i = 0; i < Requests; i++)
        {
            var start = Stopwatch.GetTimestamp();
            page = await http.GetStringAsync("/triage");
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        times.Sort();
        Console.WriteLine(page.Contains($"of {Patients / 2}", StringComparison.Ordinal)
            ? $"{Patients / 2} patients: "
                + $"median {times[Requests / 2]:F0} ms, 95th percentile {times[Requests * 95 / 100]:F0} ms (target 300); {page.Length / 1000} KB (target 100)."
            : throw new InvalidOperationException("The page is not the physician's triage list."));
    }

    private static async Task AdmitAsync(IServiceProvider services)
    {
        var (roster, now) = (services.GetRequiredService<Roster>(), TimeProvider.System.GetUtcNow());
        await roster.PutPhysicianAsync("dr-0", "First physician", "+12025550101", default);
        await roster.PutPhysicianAsync("dr-1", "Second physician", "+12025550102", default);
        await Parallel.ForAsync(0, Patients, async (i, cancel) =>
        {
            await roster.PutPatientAsync($"p-{i}", new Profile($"Simulated patient {i}", [$"dr-{i % 2}"]), null, "benchmark", cancel);
            var values = Enumerable.Range(0, 11).Select(minute => now.AddMinutes(-minute).ToUnixTimeMilliseconds())
                .SelectMany(at => new SentValue[] { new(at, "hr", 72), new(at, "spo2", i % 8 < 2 ? 88 : 97) });
            await services.GetRequiredService<Admission>().AddAsync($"p-{i}", new Delivery(now, [.. values]), cancel);
        });

        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        while ((await services.GetRequiredService<TriageList>().ReadAsync(null, default)).Count(entry => entry.Level is not null) < Patients / 4)
        {
            await timer.WaitForNextTickAsync(deadline.Token);
        }
    }
}
