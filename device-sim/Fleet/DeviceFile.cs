using System.Text.Json;
using Raspro.Sim.Hub;

namespace Raspro.Sim.Fleet;

/// <summary>JSON Lines of pairing replies, each with an optional <c>scenario</c>.</summary>
internal static class DeviceFile
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { AllowTrailingCommas = true };

    public static List<(DeviceIdentity Identity, string? Scenario)> Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new SetupException($"There is no file {path}. Give --devices a file with one pairing reply on each line.");
        }

        var devices = File.ReadLines(path).Index().Where(line => !string.IsNullOrWhiteSpace(line.Item))
            .Select(line => Parse(line.Item, $"{path}, line {line.Index + 1}")).ToList();
        if (devices.CountBy(device => (device.Identity.HostName, device.Identity.DeviceId)).FirstOrDefault(group => group.Value > 1).Key.DeviceId is { } twice)
        {
            throw new SetupException($"{path} lists {twice} twice, and each connection would evict the other. Remove one line.");
        }

        return devices.Count > 0 ? devices : throw new SetupException($"{path} is empty. Put one pairing reply on each line.");
    }

    public static (DeviceIdentity Identity, string? Scenario) Parse(string json, string place)
    {
        try
        {
            if (JsonSerializer.Deserialize<Line>(json, Json) is { DeviceId: { } id, HostName: { } host, Key: { } key } line)
            {
                return (new DeviceIdentity(id, host, key), line.Scenario);
            }
        }
        catch (JsonException)
        {
            // Refused below, like a line that lacks a field.
        }

        throw new SetupException($$"""{{place}} is not a pairing reply. Write it on one line as {"deviceId":"...","hostName":"...","key":"..."}.""");
    }

    /// <summary>Opens a file for appending that only its owner can read, since it will hold keys.</summary>
    public static StreamWriter Append(string path)
    {
        var access = new FileStreamOptions { Mode = FileMode.Append, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            access.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            return new StreamWriter(path, access) { AutoFlush = true };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SetupException($"{path} cannot be written. Give --save-devices a file in a folder of your own.");
        }
    }

    public static string Format(DeviceIdentity device) => JsonSerializer.Serialize(new { device.DeviceId, device.HostName, device.Key }, Json);

    private sealed record Line(string? DeviceId, string? HostName, string? Key, string? Scenario);
}
