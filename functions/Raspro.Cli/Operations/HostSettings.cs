using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Raspro.Clinical;
using Raspro.Pipeline;
using Raspro.Web.Api;

namespace Raspro.Cli.Operations;

/// <summary>A deployment's settings, for commands that reach its storage and hub without going through the service.</summary>
internal sealed class HostSettings
{
    private readonly Option<string> file = new("--settings")
    {
        Description = "A local.settings.json, or the output of 'az functionapp config appsettings list'. Environment variables override it.",
        HelpName = "FILE",
    };

    public HostSettings(Command command) => command.Add(file);

    public static ServiceProvider Services(IConfiguration configuration) => new ServiceCollection()
        .AddLogging(logging => logging.SetMinimumLevel(LogLevel.Warning).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace))
        .AddRaspro(configuration)
        .BuildServiceProvider();

    public bool HasFile(ParseResult parsed) => parsed.GetValue(file) is not null;

    public IConfiguration Read(ParseResult parsed) =>
        new ConfigurationBuilder().AddInMemoryCollection(parsed.GetValue(file) is { } path ? ReadFile(path) : []).AddEnvironmentVariables().Build();

    /// <summary>The pipeline on the deployment's storage. Only the settings that a command uses must be right.</summary>
    public ServiceProvider Open(ParseResult parsed, Func<IConfiguration, IEnumerable<string>>? furtherProblems = null)
    {
        var configuration = Read(parsed);
        List<string> problems = [.. Settings.StorageProblems(configuration), .. furtherProblems?.Invoke(configuration) ?? []];
        return problems.Count == 0
            ? Services(configuration)
            : throw new BadInputException($"{string.Join(' ', problems)} Use environment variables, or {file.Name}.");
    }

    private static Dictionary<string, string?> ReadFile(string path)
    {
        const string fix = "Give a local.settings.json that is not encrypted, or the JSON that 'az functionapp config appsettings list' prints.";
        try
        {
            // Read as text first: Windows PowerShell redirects output as UTF-16.
            var root =
                JsonNode.Parse(File.ReadAllText(path), documentOptions: new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            var settings = root switch
            {
                JsonArray list => list.Select(item => KeyValuePair.Create((string?)item?["name"] ?? throw new JsonException(), item!["value"])),
                JsonObject local when local["Values"] is JsonObject values && (bool?)local["IsEncrypted"] != true => values,
                _ => throw new JsonException(),
            };
            return settings.ToDictionary(
                setting => setting.Key.Replace("__", ":", StringComparison.Ordinal), setting => setting.Value?.ToString(), StringComparer.OrdinalIgnoreCase);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new BadInputException($"{path} does not hold settings, each once. {fix}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{path} cannot be read. {fix}");
        }
    }
}
