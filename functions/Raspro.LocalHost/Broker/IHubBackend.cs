namespace Raspro.LocalHost.Broker;

/// <summary>A device's symmetric keys, in base64.</summary>
internal sealed record HubDeviceKeys(string Primary, string? Secondary = null);

/// <summary>The desired properties of a twin: a JSON object, without <c>$version</c>.</summary>
internal sealed record HubDesired(string Json, long Version);

/// <summary>What the broker needs from storage. Calls for different devices run at the same time; one connection's are in order.</summary>
internal interface IHubBackend
{
    /// <summary>Null when the device is unknown or disabled. The id is unauthenticated, but a valid IoT Hub device id.</summary>
    Task<HubDeviceKeys?> FindKeysAsync(string deviceId, CancellationToken cancellation);

    /// <summary>The device is acknowledged once this returns. If it throws, the device is disconnected and will resend.</summary>
    Task StoreAsync(string deviceId, byte[] body, DateTimeOffset receivedAt, CancellationToken cancellation);

    Task<HubDesired> ReadDesiredAsync(string deviceId, CancellationToken cancellation);

    /// <summary>Takes a patch of reported properties: a JSON object of at most 32 KB.</summary>
    Task ReportAsync(string deviceId, string patchJson, CancellationToken cancellation);
}
