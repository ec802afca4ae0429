using System.Net;
using System.Net.Sockets;

namespace Raspro.LocalHost;

public static class Ports
{
    /// <summary>Whether a loopback port is in use, or is one that this user may not open.</summary>
    public static bool IsBusy(int port)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, port);
            probe.Start();
            return false;
        }
        catch (SocketException)
        {
            return true;
        }
    }
}
