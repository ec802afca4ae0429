using System.Globalization;
using Azure.Messaging.EventHubs;
using Azure.Messaging.EventHubs.Consumer;
using Microsoft.Extensions.Configuration;
using Raspro.Pipeline.Ingest;

namespace Raspro.Pipeline.Devices;

/// <summary>The hub's built-in Event Hubs endpoint, from which both the trigger and a replay read.</summary>
public static class HubEvents
{
    /// <summary>The names of settings. They stand outside the section <c>Raspro</c>, because the Functions host reads them too.</summary>
    public const string ConnectionSetting = "IotHubEvents", NameSetting = "IotHubEventsName", GroupSetting = "IotHubEventsGroup", ReplayGroupSetting =
        "IotHubReplayGroup";

    /// <summary>Null for twin, lifecycle and connection events. A message with no sender gets an empty id, and so is quarantined.</summary>
    /// <param name="stamp">Gives a system property as text, or null.</param>
    /// <param name="otherwiseAt">Stands in where the hub stamped no time.</param>
    public static DeviceMessage? Read(byte[] body, Func<string, string?> stamp, DateTimeOffset otherwiseAt) =>
        stamp("iothub-message-source") is { } source && !source.Equals("Telemetry", StringComparison.OrdinalIgnoreCase)
            ? null
            : new DeviceMessage(
                stamp("iothub-connection-device-id") ?? "", body, Time(stamp("iothub-enqueuedtime")) ?? Time(stamp("x-opt-enqueued-time")) ?? otherwiseAt);

    /// <summary>A reader in the replay's consumer group. It keeps no checkpoint, and so does not disturb the trigger.</summary>
    public static EventHubConsumerClient Connect(IConfiguration configuration) => new(
        configuration[ReplayGroupSetting] is { Length: > 0 } group ? group : EventHubConsumerClient.DefaultConsumerGroupName,
        configuration[ConnectionSetting],
        configuration[NameSetting],
        // Port 443 is open in a clinic's network more often than AMQP's own.
        new EventHubConsumerClientOptions
        {
            ConnectionOptions = { TransportType = EventHubsTransportType.AmqpWebSockets },
            RetryOptions = { TryTimeout = TimeSpan.FromSeconds(20) },
        });

    /// <summary>One line for each problem, with its fix. No line quotes the key.</summary>
    public static IEnumerable<string> Validate(IConfiguration configuration)
    {
        var connection = Parse(configuration[ConnectionSetting]);
        if (connection is not { Endpoint: not null, SharedAccessKey.Length: > 0, SharedAccessKeyName.Length: > 0 })
        {
            yield return $"{ConnectionSetting} must be the connection string of the hub's built-in endpoint: "
                + "Endpoint=sb://…;SharedAccessKeyName=service;SharedAccessKey=…;EntityPath=….";
        }

        if (configuration[NameSetting] is not { Length: > 0 } name
            || (connection?.EventHubName is { Length: > 0 } path && !path.Equals(name, StringComparison.OrdinalIgnoreCase)))
        {
            yield return $"{NameSetting} must be the hub's Event Hub-compatible name, which is the EntityPath in {ConnectionSetting}.";
        }
    }

    private static EventHubsConnectionStringProperties? Parse(string? connection)
    {
        try
        {
            return string.IsNullOrEmpty(connection) ? null : EventHubsConnectionStringProperties.Parse(connection);
        }
        catch (FormatException)
        {
            return null;
        }
    }

    /// <summary>Unix milliseconds, or a date that is UTC unless it says otherwise.</summary>
    private static DateTimeOffset? Time(string? text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var ms) && ms <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds()
            ? DateTimeOffset.FromUnixTimeMilliseconds(ms)
        : DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out var time) ? time
        : null;
}
