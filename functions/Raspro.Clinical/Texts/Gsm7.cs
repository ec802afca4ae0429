using System.Buffers;
using System.Globalization;
using System.Text;

namespace Raspro.Clinical.Texts;

/// <summary>Keeps a text to one SMS segment. One character outside the GSM-7 alphabet would cut a segment from 160 to 70.</summary>
public static class Gsm7
{
    public const int SegmentLength = 160;

    // The ASCII part of the basic table, in which every character takes one place.
    private static readonly SearchValues<char> Plain =
        SearchValues.Create(" \n!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz");

    /// <summary>Drops accents and replaces what the alphabet lacks.</summary>
    public static string Clean(string text)
    {
        if (!text.AsSpan().ContainsAnyExcept(Plain))
        {
            return text;
        }

        var clean = new StringBuilder();
        foreach (var c in string.Concat(text.Where(c => !char.IsSurrogate(c) && c < '\uFDD0')).Normalize(NormalizationForm.FormKD))
        {
            if (c != '°' && char.GetUnicodeCategory(c) != UnicodeCategory.NonSpacingMark)
            {
                clean.Append(Plain.Contains(c) ? c : c switch
                {
                    '[' or '{' => '(',
                    ']' or '}' => ')',
                    '–' or '—' or '−' => '-',
                    '’' or '‘' or '`' => '\'',
                    _ => char.IsWhiteSpace(c) ? ' ' : '?',
                });
            }
        }

        return clean.ToString();
    }

    /// <summary>As many whole items as fit between a head and a tail, then "+N more". The first item is cut rather than left out.</summary>
    public static string Fit(string head, IEnumerable<string> items, string separator, string tail)
    {
        var all = items.Select(Clean).ToList();
        (head, tail) = (Clean(head), Clean(tail));
        var room = SegmentLength - head.Length - tail.Length;
        for (var count = all.Count; count > 0; count--)
        {
            var body = string.Join(separator, all.Take(count));
            var more = count < all.Count ? FormattableString.Invariant($" +{all.Count - count} more") : "";
            if (body.Length + more.Length <= room || count == 1)
            {
                return Cut(head + Cut(body, room - more.Length) + more + tail, SegmentLength);
            }
        }

        return Cut(head + tail, SegmentLength);
    }

    public static string Fit(string text) => Cut(Clean(text), SegmentLength);

    private static string Cut(string text, int length) => text.Length <= length ? text : text[..Math.Max(0, length)];
}
