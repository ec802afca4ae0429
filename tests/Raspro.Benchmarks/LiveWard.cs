using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Raspro.Sim.Hub;
using Raspro.Testing;

namespace Raspro.Benchmarks;

/// <summary>CPU seconds so far of the host, its Azurite and this process; and the first two's memory in MiB.</summary>
internal sealed record Usage(double Host, double Azurite, double Devices, long HostMiB, long AzuriteMiB)
{
    public string CoresSince(Usage before, double seconds) => string.Create(
        CultureInfo.InvariantCulture,
        $"cores: host {(Host - before.Host) / seconds:0.00}, Azurite {(Azurite - before.Azurite) / seconds:0.00}, "
            + $"devices {(Devices - before.Devices) / seconds:0.00}");
}

/// <summary><c>raspro up</c> as a process of its own, with enrolled patients whose devices are connected from this one.</summary>
internal sealed class LiveWard(ScratchFolder folder, RunningHost host) : IAsyncDisposable
{
    public const int ReadingsPerMessage = 12;

    public List<DeviceLink> Links { get; } = [];

    public static double Percentile(IEnumerable<double> values, double share)
    {
        var sorted = values.Order().ToList();
        return sorted.Count == 0 ? double.NaN : sorted[Math.Max(0, (int)Math.Ceiling(share * sorted.Count) - 1)];
    }

    public static async Task<LiveWard> OpenAsync(Build build, int patients)
    {
        var folder = new ScratchFolder();
        var host = await build.StartAsync(folder.Path);
        var ward = new LiveWard(folder, host);
        await ward.EnrolAsync(patients, new LinkOptions { Port = (int)host.Ready["mqttPort"]!, Tls = false });
        return ward;
    }

    /// <summary>A minute of pulse and SpO2 that ends at the given time, within the default plan's normal range.</summary>
    public static string Message(long lastSecond)
    {
        var rows = Enumerable.Range(1 - ReadingsPerMessage, ReadingsPerMessage).Select(back => string.Create(
            CultureInfo.InvariantCulture,
            $$"""{"t":{{lastSecond + (back * 5)}},"hr":{{Random.Shared.Next(66, 80)}},"spo2":{{Random.Shared.Next(96, 100)}}}"""));
        return new StringBuilder("""{"readings":[""").AppendJoin(',', rows).Append("]}").ToString();
    }

    public Usage Usage()
    {
        host.Process.Refresh();
        using var azurite = Process.GetProcessById(RunningHost.AzuriteId(folder.Path));
        return new Usage(
            host.Process.TotalProcessorTime.TotalSeconds,
            azurite.TotalProcessorTime.TotalSeconds,
            Environment.CpuUsage.TotalTime.TotalSeconds,
            host.Process.WorkingSet64 >> 20,
            azurite.WorkingSet64 >> 20);
    }

    public Task<List<JsonNode>> ListAsync(string path) => host.Api.ListAsync(path);

    /// <summary>Seconds from now until a patient's window that starts at the given time is stored.</summary>
    public async Task<double> AwaitWindowAsync(int patient, long startSecond)
    {
        var watch = Stopwatch.StartNew();
        var from = DateTimeOffset.FromUnixTimeSeconds(startSecond).UtcDateTime.ToString("s", CultureInfo.InvariantCulture);
        var path = $"/api/v1/patients/{Enrolment.Patient(patient)}/windows?from={from}";
        while ((await ListAsync(path)).Count == 0 && watch.Elapsed < TimeSpan.FromMinutes(5))
        {
            await Task.Delay(500);
        }

        return watch.Elapsed.TotalSeconds;
    }

    public async ValueTask DisposeAsync()
    {
        await Parallel.ForEachAsync(Links, (link, _) => link.DisposeAsync());
        await Console.Error.WriteAsync((await host.StopAsync()).Errors);
        await host.DisposeAsync();
        folder.Dispose();
    }

    private async Task EnrolAsync(int patients, LinkOptions options)
    {
        await Enrolment.AddPhysiciansAsync(host.Api, patients);
        var links = new DeviceLink[patients];
        await Parallel.ForAsync(0, patients, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (i, _) =>
        {
            var id = Enrolment.Patient(i);
            var key = await host.Api.AddPatientAsync(id, [Enrolment.PhysicianOf(i)]);
            links[i] = new DeviceLink(new DeviceIdentity(id, "localhost", key), options);
            await links[i].Connected;
        });
        Links.AddRange(links);
    }
}
