using System.Buffers;

namespace Raspro.Files.Tables;

/// <summary>
/// Replaces each quotation mark that does not belong to a quoted cell. Left alone, one stray mark,
/// as in <c>5" cuff</c>, would make the rest of the file one cell.
/// </summary>
internal sealed class QuoteMendingReader(TextReader text, char separator) : TextReader
{
    /// <summary>The longest quoted cell.</summary>
    private const int Lookahead = 32 * 1024;

    private char[] buffer = ArrayPool<char>.Shared.Rent(4 * Lookahead);
    private int given;
    private int mended;
    private int filled;
    private bool ended;
    private bool atCellStart = true;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> destination)
    {
        if (given == mended)
        {
            Refill();
        }

        var count = Math.Min(destination.Length, mended - given);
        buffer.AsSpan(given, count).CopyTo(destination);
        given += count;
        return count;
    }

    public override int Read()
    {
        Span<char> one = stackalloc char[1];
        return Read(one) == 1 ? one[0] : -1;
    }

    protected override void Dispose(bool disposing)
    {
        text.Dispose();
        ArrayPool<char>.Shared.Return(buffer);
        buffer = [];
        base.Dispose(disposing);
    }

    private void Refill()
    {
        buffer.AsSpan(given, filled - given).CopyTo(buffer);
        (filled, given, mended) = (filled - given, 0, 0);
        filled += ended ? 0 : text.ReadBlock(buffer.AsSpan(filled));
        ended = filled < buffer.Length;
        var limit = ended ? filled : filled - Lookahead;
        while (mended < limit)
        {
            var rest = buffer.AsSpan(mended, limit - mended);
            var plain = rest.IndexOf('"') is >= 0 and var quote ? rest[..quote] : rest;
            if (plain.TrimEnd(" =") is [.., var before])
            {
                atCellStart = EndsCell(before);
            }

            mended += plain.Length;
            if (mended < limit)
            {
                var length = atCellStart ? QuotedLength(buffer.AsSpan(mended, Math.Min(Lookahead, filled - mended))) : 0;
                buffer[mended] = length > 0 ? '"' : '\'';
                (mended, atCellStart) = (mended + Math.Max(1, length), false);
            }
        }
    }

    private bool EndsCell(char c) => c == separator || c is '\n' or '\r';

    /// <summary>The length of the quoted cell that starts here, or 0 if it is never properly closed.</summary>
    private int QuotedLength(ReadOnlySpan<char> cell)
    {
        for (var at = 1; cell[at..].IndexOf('"') is >= 0 and var next; at += next + 2)
        {
            var after = cell[(at + next + 1)..];
            if (after is not ['"', ..])
            {
                var closes = after.TrimStart(' ') is not [var following, ..] || EndsCell(following);
                return closes && !SwallowsRow(cell[..(at + next)]) ? at + next + 1 : 0;
            }
        }

        return 0;
    }

    /// <summary>A note may run over several lines, but not over one that starts with a digit and has cells and a time of day.</summary>
    private bool SwallowsRow(ReadOnlySpan<char> cell)
    {
        if (cell.IndexOfAny('\r', '\n') is >= 0 and var end)
        {
            foreach (var line in cell[end..].EnumerateLines())
            {
                if (line is [>= '0' and <= '9', ..] && line.Contains(separator) && line.Contains(':'))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
