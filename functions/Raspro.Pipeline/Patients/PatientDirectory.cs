using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Azure.Data.Tables;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Storage.Formats;

namespace Raspro.Pipeline.Patients;

public sealed record DirectoryEntry(string PatientId);

/// <summary>
/// Finds patients by name, date of birth or the digest of their id, without reading every chart. Its rows are written before the chart and
/// stay when a name changes, so it gives candidates, which the caller checks against their charts.
/// </summary>
public sealed class PatientDirectory(Tables tables, UpgradeProgress upgrade)
{
    /// <summary>The key of every id that FHIR may have to spell in another way.</summary>
    public const string UnusualIds = "id-unusual";

    private const int PrefixLength = 3;

    // For words that do not start with plain letters. What equals "æ" or "ß" depends on the platform's collation, so no key can say.
    private const string OtherNames = "name-other";

    /// <summary>The keys of names with a word that may start like this. Null when the start is too short or not plain.</summary>
    public static string[]? NameKeys(string start) =>
        Prefix(start.Trim().Split(' ')[0]) is { Length: PrefixLength } prefix ? [NameKey(prefix), OtherNames] : null;

    public static string BirthKey(DateOnly date) => "born-" + StoredJson.Hash(date.ToString("O", CultureInfo.InvariantCulture));

    /// <param name="sha256">At least the first 32 digits of the id's SHA-256, in lower-case hexadecimal.</param>
    public static string DigestKey(string sha256) => "id-" + sha256[..32];

    /// <summary>The ids under any of the keys. Null while an upgrade has yet to enter every patient.</summary>
    public async Task<List<string>?> FindAsync(IEnumerable<string> keys, CancellationToken cancel) => !await upgrade.IsCompleteAsync(cancel)
        ? null
        : await keys.Distinct().ToAsyncEnumerable().SelectMany(key => tables.Directory.PartitionAsync(key, cancel))
            .Select(row => row.Key).Distinct().ToListAsync(cancel);

    /// <summary>Every patient's id from the given one on, in order. It reads no further than its caller does.</summary>
    public IAsyncEnumerable<string> AllAsync(string? fromId, CancellationToken cancel)
    {
        var filter = TableClient.CreateQueryFilter($"PartitionKey ge {fromId ?? ""}");
        return tables.Charts.Client.QueryAsync<TableEntity>(filter, 200, ["PartitionKey"], cancel).Select(chart => chart.PartitionKey);
    }

    /// <summary>Enters a patient under the keys that their chart does not list yet. The caller then saves the chart.</summary>
    internal async Task EnterAsync(Chart chart, CancellationToken cancel)
    {
        var added = KeysOf(chart).Except(chart.DirectoryKeys).ToList();
        await Task.WhenAll(added.Select(key => tables.Directory.PutAsync(key, chart.Id, new DirectoryEntry(chart.Id), cancel)));
        chart.DirectoryKeys.UnionWith(added);
    }

    internal Task RemoveAsync(Chart chart, CancellationToken cancel) =>
        Task.WhenAll(chart.DirectoryKeys.Select(key => tables.Directory.DeleteAsync(key, chart.Id, cancel)));

    private static IEnumerable<string> KeysOf(Chart chart)
    {
        yield return DigestKey(Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(chart.Id))));
        if (chart.Id.AsSpan().ContainsAny('_', '.'))
        {
            yield return UnusualIds;
        }

        if (chart.Profile.BirthDate is { } born)
        {
            yield return BirthKey(born);
        }

        // A collation may take other white space for a space, so each kind starts a word.
        foreach (var prefix in chart.Profile.Name.Split().Select(Prefix).Where(prefix => prefix is null or { Length: PrefixLength }))
        {
            yield return prefix is null ? OtherNames : NameKey(prefix);
        }
    }

    private static string NameKey(string prefix) => "name-" + StoredJson.Hash(prefix);

    // A word's first characters in lower case. Null unless they are all printable ASCII.
    private static string? Prefix(string word)
    {
        var start = word[..Math.Min(word.Length, PrefixLength)];
        return start.All(character => character is > ' ' and <= '~') ? start.ToLowerInvariant() : null;
    }
}
