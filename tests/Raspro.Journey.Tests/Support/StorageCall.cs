using System.Text.RegularExpressions;
using Azure.Core;

namespace Raspro.Journey.Tests.Support;

internal static partial class StorageCall
{
    /// <summary>Names a request by its method and its table, queue or container, such as "PUT patients". A query is "QUERY".</summary>
    public static string Kind(Request request) =>
        $"{(request.Uri.Path.EndsWith("()", StringComparison.Ordinal) ? "QUERY" : request.Method.Method)} {Resource().Match(Uri.UnescapeDataString(request.Uri.Path)).Groups[1].Value}";

    // A name follows the clinic's prefix, and a batch names none.
    [GeneratedRegex(@"/(?:t[0-9a-f]{10}|\$)([a-z-]+)")]
    private static partial Regex Resource();
}
