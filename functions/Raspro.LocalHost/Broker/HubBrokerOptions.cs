using System.Net;

namespace Raspro.LocalHost.Broker;

/// <param name="DataFolder">The certificate authority is kept in its subfolder <c>tls</c>.</param>
/// <param name="MqttPort">Plain MQTT, always on loopback. 0 picks a free port.</param>
/// <param name="MqttsPort">MQTT over TLS. 0 picks a free port.</param>
/// <param name="Listen">A further address for the TLS port; 0.0.0.0 or :: for all of them.</param>
internal sealed record HubBrokerOptions(string DataFolder, int MqttPort = 1883, int MqttsPort = 8883, IPAddress? Listen = null)
{
    /// <summary>For each device, after a burst of two seconds' worth. Faster messages wait; none is dropped.</summary>
    public int MessagesPerSecond { get; init; } = 250;
}
