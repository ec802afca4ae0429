using System.Collections.Concurrent;
using System.Globalization;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>
/// Devices send 12 readings once a minute, and one of them a critical value each second. Then all stop, so that every window
/// closes by timer at the same instant, while the critical values go on. Options: devices (5000) and minutes (10).
/// </summary>
internal sealed class LiveBenchmark : IBenchmark
{
    private const int WindowSeconds = 300;

    // A device is given its usual gap and ten seconds before its window closes, so it must stop this long before the end.
    private const int QuietSeconds = 75;

    private readonly ConcurrentQueue<(int Minute, double Seconds)> acknowledgements = [];
    private readonly ConcurrentQueue<Task<(long Start, double Seconds)>> windowLags = [];
    private readonly Dictionary<string, DateTimeOffset> criticalAt = [];

    public string Name => "live";

    public async Task RunAsync(string[] options)
    {
        int Option(int index, int usual) => options.Length > index ? int.Parse(options[index], CultureInfo.InvariantCulture) : usual;
        var (devices, minutes) = (Option(0, 5000), Option(1, 10));
        await using var ward = await LiveWard.OpenAsync(devices);
        var (begin, before) = (DateTimeOffset.UtcNow, ward.Usage());
        var allClose = DateTimeOffset.FromUnixTimeSeconds(
            (begin.AddMinutes(minutes).AddSeconds(QuietSeconds).ToUnixTimeSeconds() / WindowSeconds * WindowSeconds) + WindowSeconds);
        var end = allClose.AddSeconds(-QuietSeconds);
        Console.WriteLine(Invariant($"{devices} devices for {(end - begin).TotalMinutes:0.0} minutes"));

        using var stop = new CancellationTokenSource();
        var critical = SendCriticalAsync(ward, stop.Token);
        var sent =
            await Task.WhenAll(Enumerable.Range(0, devices).Select(device => WearAsync(ward, device, begin.AddSeconds(60.0 * device / devices), begin, end)));
        var (after, elapsed) = (ward.Usage(), (DateTimeOffset.UtcNow - begin).TotalSeconds);
        await UntilAsync(allClose);
        var burst =
            (await Task.WhenAll(
                Enumerable.Range(0, 10).Select(i => ward.AwaitWindowAsync(devices - 1 - (i * (devices / 10)), allClose.ToUnixTimeSeconds() - WindowSeconds))))
                .Max();
        await Task.Delay(TimeSpan.FromSeconds(10));
        await stop.CancelAsync();
        await critical;

        foreach (var minute in acknowledgements.GroupBy(each => each.Minute, each => each.Seconds).OrderBy(minute => minute.Key))
        {
            var (median, p99) = (LiveWard.Percentile(minute, 0.5) * 1000, LiveWard.Percentile(minute, 0.99) * 1000);
            Console.WriteLine(Invariant($"minute {minute.Key,2}: {minute.Count()} messages, acknowledged in {median:0} ms (median), {p99:0} ms (p99)"));
        }

        foreach (var window in (await Task.WhenAll(windowLags)).GroupBy(lag => lag.Start, lag => lag.Seconds).OrderBy(window => window.Key))
        {
            var start = DateTimeOffset.FromUnixTimeSeconds(window.Key);
            Console.WriteLine(Invariant(
                $"window of {start:HH:mm}: stored at most {window.Max():0.0} s after the message that closed it ({window.Count()} patients sampled)"));
        }

        Console.WriteLine(Invariant($"all windows at once: stored {burst:0} s after their end, the timer's 10 s included (10 patients sampled)"));
        Console.WriteLine(Invariant($"{after.CoresSince(before, elapsed)}; MiB: host {after.HostMiB}, Azurite {after.AzuriteMiB}"));
        await ReportTextsAsync(ward, allClose);
        await ReportLossAsync(ward, sent);
    }

    private static Task UntilAsync(DateTimeOffset at) => Task.Delay(TimeSpan.FromTicks(Math.Max(0, (at - DateTimeOffset.UtcNow).Ticks)));

    private static async Task ReportLossAsync(LiveWard ward, List<long>[] sent)
    {
        var (readingsLost, windowsLost) = (0L, 0L);
        await Parallel.ForAsync(0, sent.Length, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (device, _) =>
        {
            // A patient who has just sent a critical value is given time for a next message before the last window closes.
            await ward.AwaitWindowAsync(device, sent[device][^1] / WindowSeconds * WindowSeconds);
            var windows = await ward.ListAsync($"/api/v1/patients/{LiveWard.Patient(device)}/windows");
            var expected = sent[device].SelectMany(last => (long[])[last / WindowSeconds, (last - 55) / WindowSeconds]).Distinct().Count();
            Interlocked.Add(ref windowsLost, expected - windows.Count(window => window["sfm"]!["hr"] is not null));
            Interlocked.Add(
                ref readingsLost, (sent[device].Count * LiveWard.ReadingsPerMessage) - windows.Sum(window => (int?)window["sfm"]!["hr"]?["A"] ?? 0));
        });
        Console.WriteLine(
            Invariant($"of {sent.Sum(times => times.Count)} messages: {readingsLost} readings missing from windows, {windowsLost} windows missing (target 0)"));
    }

    private async Task<List<long>> WearAsync(LiveWard ward, int device, DateTimeOffset first, DateTimeOffset begin, DateTimeOffset end)
    {
        List<long> sent = [];
        for (var at = first; at < end; at = at.AddMinutes(1))
        {
            await UntilAsync(at);
            var second = at.ToUnixTimeSeconds();
            await ward.Links[device].SendAsync(LiveWard.Message(second));
            acknowledgements.Enqueue(((int)(at - begin).TotalMinutes, (DateTimeOffset.UtcNow - at).TotalSeconds));
            if (device % 100 == 99 && sent.Count > 0 && sent[^1] / WindowSeconds < second / WindowSeconds)
            {
                windowLags.Enqueue(LagAsync(sent[^1] / WindowSeconds * WindowSeconds));
            }

            sent.Add(second);
        }

        return sent;

        async Task<(long, double)> LagAsync(long start) => (start, await ward.AwaitWindowAsync(device, start));
    }

    // One glucose under the critical limit alerts at once. Each patient is used once, so each gives a text.
    private async Task SendCriticalAsync(LiveWard ward, CancellationToken stop)
    {
        List<Task> sends = [];
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        for (var device = 0; device < ward.Links.Count && await timer.WaitForNextTickAsync(CancellationToken.None)
            && !stop.IsCancellationRequested; device += 3)
        {
            // Dated a minute back, so that it does not close the patient's window ahead of the others.
            var now = criticalAt[LiveWard.Patient(device)] = DateTimeOffset.UtcNow;
            sends.Add(ward.Links[device].SendAsync(Invariant($$"""{"t":{{now.ToUnixTimeSeconds() - 60}},"glucose":40}"""), CancellationToken.None));
        }

        await Task.WhenAll(sends);
        await Task.Delay(TimeSpan.FromSeconds(5), CancellationToken.None);
    }

    private async Task ReportTextsAsync(LiveWard ward, DateTimeOffset allClose)
    {
        var texted = (await ward.ListAsync("/local/sms")).Select(sms => (Words: ((string)sms["text"]!).Split(' '), At: (DateTimeOffset)sms["at"]!))
            .Where(sms => sms.Words[0] == "CRITICAL").DistinctBy(sms => sms.Words[1]).ToDictionary(sms => sms.Words[1], sms => sms.At);
        foreach (var (name, probes) in new[]
        {
            ("in all", criticalAt.AsEnumerable()),
            ("while all windows close", criticalAt.Where(probe => probe.Value >= allClose.AddSeconds(10))),
        })
        {
            var seconds =
                probes.Select(probe => texted.TryGetValue(probe.Key, out var at) ? (at - probe.Value).TotalSeconds : double.PositiveInfinity).ToList();
            var (median, p99, longest) = (LiveWard.Percentile(seconds, 0.5), LiveWard.Percentile(seconds, 0.99), LiveWard.Percentile(seconds, 1));
            Console.WriteLine(Invariant($"critical message to SMS request, {name}: {seconds.Count} sent, ")
                + Invariant($"median {median:0.00} s, p99 {p99:0.00} s (target 2), longest {longest:0.00} s"));
        }
    }
}
