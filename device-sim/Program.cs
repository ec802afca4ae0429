namespace Raspro.Sim;

internal static class Program
{
    private static int Main() => 1;
}
