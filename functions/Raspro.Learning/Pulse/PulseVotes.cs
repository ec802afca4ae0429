namespace Raspro.Learning.Pulse;

/// <summary>What each of the six networks looks for, in the order of their outputs.</summary>
public enum PulsePoint
{
    /// <summary>The systolic peak.</summary>
    S,

    /// <summary>The onset.</summary>
    O,

    /// <summary>The steepest rise.</summary>
    W,

    /// <summary>The greatest slope before the diastolic peak.</summary>
    Z,

    /// <summary>The first sample of the target region that lies in an error.</summary>
    ES,

    /// <summary>The last sample of the target region that lies in an error.</summary>
    EE,
}

/// <summary>Each network's answer for each window: a position in the target region, or <see cref="None"/>.</summary>
public sealed class PulseVotes(int windows)
{
    public const int Networks = 6, None = PulseWindows.Target, Answers = None + 1;

    private readonly byte[] answers = new byte[Networks * windows];

    public Span<byte> Of(PulsePoint point) => answers.AsSpan((int)point * windows, windows);

    /// <summary>The votes that each sample collected, 20 at most.</summary>
    internal int[] Tally(PulsePoint point)
    {
        var tally = new int[windows - PulseWindows.Target + 1];
        var given = Of(point);
        for (var window = 0; window < windows; window++)
        {
            if (given[window] != None && PulseWindows.TargetStart(window) + given[window] is var sample && (uint)sample < tally.Length)
            {
                tally[sample]++;
            }
        }

        return tally;
    }

    /// <summary>
    /// ES + EE, 0 to 40: of the windows around <paramref name="sample"/>, those that see an error start by <paramref name="to"/> or end after
    /// <paramref name="from"/>.
    /// </summary>
    internal int Errors(int sample, int from, int to)
    {
        var count = 0;
        ReadOnlySpan<byte> starts = Of(PulsePoint.ES), ends = Of(PulsePoint.EE);
        for (var window = sample; window < sample + PulseWindows.Target; window++)
        {
            count += starts[window] != None && PulseWindows.TargetStart(window) + starts[window] <= to ? 1 : 0;
            count += ends[window] != None && PulseWindows.TargetStart(window) + ends[window] >= from ? 1 : 0;
        }

        return count;
    }
}
