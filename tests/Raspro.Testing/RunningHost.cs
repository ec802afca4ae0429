using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Raspro.Testing;

/// <summary><c>raspro up</c> as a process, on free ports.</summary>
public sealed class RunningHost(Process process, JsonNode ready, Task<string> errors) : IAsyncDisposable
{
    public static readonly string[] FreePorts = ["--port", "0", "--mqtt-port", "0", "--mqtts-port", "0"];
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(4);

    public Process Process => process;

    public JsonNode Ready => ready;

    public ApiClient Api { get; } = new((string)ready["http"]!, (string)ready["token"]!);

    public static Task<RunningHost> StartAsync(string dataFolder, params (string Name, string Value)[] environment) =>
        StartBuildAsync(Commands.RasproDll, dataFolder, environment);

    /// <summary>The same for any build of <c>raspro.dll</c>.</summary>
    public static async Task<RunningHost> StartBuildAsync(string dll, string dataFolder, params (string Name, string Value)[] environment)
    {
        var start = Commands.StartInfo("dotnet", [dll, "up", "--json", "--data", dataFolder, .. FreePorts]);
        Array.ForEach(environment, setting => start.Environment[setting.Name] = setting.Value);
        var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        var line = await process.StandardOutput.ReadLineAsync().WaitAsync(Deadline);
        return line is null ? throw new InvalidOperationException(await errors) : new RunningHost(process, JsonNode.Parse(line)!, errors);
    }

    /// <summary>The process id of the Azurite that has a data folder open.</summary>
    public static int AzuriteId(string dataFolder) => int.Parse(
        File.ReadAllText(Directory.GetFiles(dataFolder, "*.pid", SearchOption.AllDirectories).Single()).Split(' ')[0], CultureInfo.InvariantCulture);

    /// <summary>Asks again and again until the answer is as wanted, since a real host works in its own time.</summary>
    public static async Task<T> UntilAsync<T>(Func<Task<T>> ask, Func<T, bool> wanted)
    {
        using var deadline = new CancellationTokenSource(Deadline);
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(250));
        T answer;
        while (!wanted(answer = await ask()))
        {
            await timer.WaitForNextTickAsync(deadline.Token);
        }

        return answer;
    }

    /// <summary>Sends SIGTERM, and waits for the end.</summary>
    public static async Task TerminateAsync(Process running)
    {
        await Commands.RunAsync("sh", "-c", string.Create(CultureInfo.InvariantCulture, $"kill {running.Id}"));
        await running.WaitForExitAsync().WaitAsync(Deadline);
    }

    /// <summary>Stops it gently, and returns its exit code and standard error.</summary>
    public async Task<(int ExitCode, string Errors)> StopAsync()
    {
        await TerminateAsync(process);
        return (process.ExitCode, await errors);
    }

    public async ValueTask DisposeAsync()
    {
        if (!process.HasExited)
        {
            await TerminateAsync(process);
        }

        Api.Dispose();
        process.Dispose();
    }
}
