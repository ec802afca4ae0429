using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>A <see cref="LiveRun"/> on each build.</summary>
internal sealed class LiveBenchmark : IBenchmark
{
    public string Name => "live";

    public async Task RunAsync(string[] options)
    {
        var chosen = new Options(options, ["--devices", "--minutes", .. Build.OptionNames]);
        var (devices, minutes) = (chosen.Number("--devices", 10_000), chosen.Number("--minutes", 10));
        foreach (var build in await Build.ChooseAsync(chosen))
        {
            Console.WriteLine(Invariant($"{build.Name}: {devices:N0} devices for {minutes} minutes"));
            await using var ward = await LiveWard.OpenAsync(build, devices);
            await new LiveRun(ward, minutes).RunAsync();
        }
    }
}
