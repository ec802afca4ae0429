using System.Net;

namespace Raspro.LocalHost;

/// <summary>Where the local host keeps its data and listens. Port 0 picks a free one.</summary>
public sealed record LocalSettings(string DataFolder, int Port = 0, int MqttPort = 0, int MqttsPort = 0, IPAddress? Listen = null);
