using System.Text.RegularExpressions;

namespace Raspro.Pipeline.Patients.Registration;

/// <summary>The Italian codice fiscale, whose sixteenth character checks the other fifteen.</summary>
internal static partial class TaxCode
{
    // What A to Z count in an odd place. A digit counts as the letter of its rank.
    private static readonly int[] OddPlace = [1, 0, 5, 7, 9, 13, 15, 17, 19, 21, 2, 4, 18, 20, 11, 3, 6, 8, 12, 14, 16, 10, 22, 25, 24, 23];

    /// <param name="code">In capitals, with no spaces.</param>
    public static bool IsValid(string code) => Shape().IsMatch(code)
        && code[15] - 'A'
            == code[..15].Select(c => char.IsAsciiDigit(c) ? c - '0' : c - 'A').Select((rank, index) => index % 2 == 0 ? OddPlace[rank] : rank).Sum() % 26;

    // Where two people would share a code, letters stand in for some of its digits.
    [GeneratedRegex(@"^[A-Z]{6}[0-9L-NP-V]{2}[A-EHLMPRST][0-9L-NP-V]{2}[A-Z][0-9L-NP-V]{3}[A-Z]\z")]
    private static partial Regex Shape();
}
