using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Raspro.Testing;

public sealed record CommandResult(int ExitCode, string Output, string Error)
{
    public List<JsonNode> JsonLines() => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];
}

/// <summary>Runs the built commands as a user would.</summary>
public static class Commands
{
    public static string RasproDll => Repository.Built("functions/Raspro.Cli", "raspro.dll");

    public static string SimulatorDll => Repository.Built("device-sim", "raspro-sim.dll");

    public static Task<CommandResult> RasproAsync(params string[] args) => RunAsync("dotnet", [RasproDll, .. args]);

    public static Task<CommandResult> SimulatorAsync(params string[] args) => RunAsync("dotnet", [SimulatorDll, .. args]);

    public static ProcessStartInfo StartInfo(string program, IEnumerable<string> args) =>
        new(program, args) { RedirectStandardOutput = true, RedirectStandardError = true };

    public static Task<CommandResult> RunAsync(string program, params string[] args) => RunAsync(StartInfo(program, args));

    public static async Task<CommandResult> RunAsync(ProcessStartInfo start)
    {
        using var process = Process.Start(start)!;
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(10));
        using var kill = deadline.Token.Register(() => process.Kill(entireProcessTree: true));
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return new CommandResult(process.ExitCode, await output, await error);
    }
}
