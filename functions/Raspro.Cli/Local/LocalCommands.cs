using System.CommandLine;
using Raspro.Cli.Demo;
using Raspro.Cli.Output;
using Raspro.LocalHost;

namespace Raspro.Cli.Local;

internal static class LocalCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Root.Add(DemoCommand.Create());
        var up = new Command("up", "Run the whole service on this machine until stopped.");
        var options = new LocalOptions(up, $"Folder for stored data. Default {LocalOptions.UsualFolder}.");
        var json = new Option<bool>("--json") { Description = "When ready, print the addresses and the token as one line of JSON." };
        up.Add(json);
        up.SetAction(async (parsed, cancel) =>
        {
            await using var host = await LocalService.StartAsync(options.Read(parsed, options.DataFolder(parsed) ?? LocalOptions.UsualFolder), cancel);
            var ready = host.Ready;
            if (parsed.GetValue(json))
            {
                Results.WriteJsonLine(ready);
            }
            else
            {
                Console.WriteLine($"""
                    Raspro is ready. Stop it with Ctrl+C.
                      HTTP       {ready.Http}
                      MQTT       127.0.0.1:{ready.MqttPort}
                      MQTT, TLS  port {ready.MqttsPort}, authority in {ready.CaFile}
                      API token  {ready.Token}
                    """);
            }

            await host.WaitAsync(cancel);
        });
        tree.Root.Add(up);
    }
}
