using System.CommandLine;
using System.Net;
using Raspro.Clinical;
using Raspro.LocalHost;

namespace Raspro.Cli.Local;

/// <summary>The options that <c>up</c> and <c>demo</c> share.</summary>
internal sealed class LocalOptions
{
    public const string UsualFolder = ".raspro";

    private readonly Option<string> data = new("--data") { HelpName = "DIR" };
    private readonly Option<int?> port = new("--port") { Description = "HTTP port; 0 picks a free one. Default 7071." };
    private readonly Option<int?> mqttPort = new("--mqtt-port") { Description = "Plain MQTT port, on loopback only. Default 1883." };
    private readonly Option<int?> mqttsPort = new("--mqtts-port") { Description = "MQTT over TLS port. Default 8883." };
    private readonly Option<string> listen =
        new("--listen") { Description = "An address of this machine on which real devices may connect, over TLS only.", HelpName = "ADDRESS" };

    public LocalOptions(Command command, string dataDescription)
    {
        data.Description = dataDescription;
        Array.ForEach<Option>([data, port, mqttPort, mqttsPort, listen], command.Add);
    }

    public string? DataFolder(ParseResult parsed) => parsed.GetValue(data);

    /// <summary>With <paramref name="yieldBusyPorts"/>, a default port that is taken gives way to a free one.</summary>
    public LocalSettings Read(ParseResult parsed, string folder, bool yieldBusyPorts = false)
    {
        int Port(Option<int?> option, int usual) => parsed.GetValue(option) switch
        {
            null => yieldBusyPorts && Ports.IsBusy(usual) ? 0 : usual,
            >= 0 and <= IPEndPoint.MaxPort and var given => given,
            _ => throw new BadInputException("Give a port from 1 to 65535, or 0 for a free one.", option.Name),
        };

        var address = parsed.GetValue(listen) is not { } text ? null
            : IPAddress.TryParse(text, out var known) ? known
            : throw new BadInputException("Give an IP address of this machine, or 0.0.0.0 for all of them.", listen.Name);
        return new LocalSettings(Path.GetFullPath(folder), Port(port, 7071), Port(mqttPort, 1883), Port(mqttsPort, 8883), address);
    }
}
