using System.Globalization;
using System.Text;

namespace Raspro.Web.Plots;

/// <summary>Writes short path data: whole numbers, relative moves, and no repeated command letters.</summary>
internal sealed class Pen
{
    private readonly StringBuilder data = new();
    private (int X, int Y) at;
    private char command;

    public bool IsEmpty => data.Length == 0;

    public Pen Move(int x, int y) => Step('m', x, y);

    public Pen Line(int x, int y) => (x, y) == at && command != 'm' ? this : Step('l', x, y);

    /// <summary>A line of no length, which shows as its cap.</summary>
    public Pen Dot(int x, int y) => Across(x, y, 0);

    public Pen Across(int x, int y, int length)
    {
        Move(x, y);
        data.Append(CultureInfo.InvariantCulture, $"h{length}");
        (at, command) = ((x + length, y), 'h');
        return this;
    }

    public Pen Box(int x, int y, int width, int height)
    {
        Move(x, y);
        data.Append(CultureInfo.InvariantCulture, $"h{width}v{height}h{-width}z");
        command = 'z';
        return this;
    }

    public override string ToString() => data.ToString();

    private Pen Step(char next, int x, int y)
    {
        var (across, down) = (x - at.X, y - at.Y);
        var before = next == 'm' || command is not ('m' or 'l') ? next.ToString() : across < 0 ? "" : " ";
        data.Append(CultureInfo.InvariantCulture, $"{before}{across}{(down < 0 ? "" : " ")}{down}");
        (at, command) = ((x, y), next);
        return this;
    }
}
