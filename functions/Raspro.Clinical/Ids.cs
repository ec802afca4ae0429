using System.Security.Cryptography;
using System.Text;

namespace Raspro.Clinical;

/// <summary>Ids of patients, physicians, devices and sensors. They are safe in a table key, a URL and an SMS.</summary>
public static class Ids
{
    public const string Rule = "Use 1 to 64 letters, digits, dots, hyphens or underscores.";

    // "." and ".." fit the pattern, but a URL cannot name them.
    public static bool IsValid(string? id) =>
        id is { Length: >= 1 and <= 64 } and not ("." or "..") && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_');

    /// <summary>An id that is always the same for the same text, and does not reveal it.</summary>
    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 12);

    public static string Require(string? id, string field) => IsValid(id) ? id! : throw new BadInputException(Rule, field);
}
