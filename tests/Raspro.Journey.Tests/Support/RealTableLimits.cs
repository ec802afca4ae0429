using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Azure;
using Azure.Core;
using Azure.Core.Pipeline;

namespace Raspro.Journey.Tests.Support;

/// <summary>
/// Makes Azurite as strict, and as awkward, as Table Storage: it refuses what the real service would, and begins every query with an empty page.
/// </summary>
internal sealed partial class RealTableLimits : HttpPipelinePolicy
{
    private const string EmptyPageToken = "emptypage";

    // Tables are only called asynchronously.
    public override void Process(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline) => ProcessNext(message, pipeline);

    public override async ValueTask ProcessAsync(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline)
    {
        var request = message.Request;
        if (request.Headers.Contains("DataServiceVersion"))
        {
            if (request.Method == RequestMethod.Get && request.Uri.Path.EndsWith("()", StringComparison.Ordinal))
            {
                Require(Comparison().Count(Uri.UnescapeDataString(request.Uri.Query)) <= 15, "A filter holds at most 15 comparisons.");
                if (!request.Uri.Query.Contains("NextPartitionKey", StringComparison.Ordinal))
                {
                    message.Response = EmptyPage();
                    return;
                }

                request.Uri.Query = EmptyPageParameter().Replace(request.Uri.Query, "");
            }
            else if (request.Content is not null)
            {
                using var body = new MemoryStream();
                await request.Content.WriteToAsync(body, message.CancellationToken);
                Check(Encoding.UTF8.GetString(body.ToArray()));
            }
        }

        await ProcessNextAsync(message, pipeline);
    }

    private static CannedResponse EmptyPage() => new(
        200,
        """{"value":[]}""",
        new HttpHeader("x-ms-continuation-NextPartitionKey", EmptyPageToken),
        new HttpHeader("x-ms-continuation-NextRowKey", EmptyPageToken),
        new HttpHeader("Content-Type", "application/json"));

    private static void Check(string body)
    {
        var entities = body.Split("\r\n").Where(line => line.StartsWith('{')).Select(line => JsonElement.Parse(line))
            .Where(entity => entity.TryGetProperty("PartitionKey", out _)).ToList();
        var partitions = entities.Select(entity => entity.GetProperty("PartitionKey").GetString())
            .Concat(PartitionInUrl().Matches(body).Select(match => Uri.UnescapeDataString(match.Groups[1].Value)));
        Require(partitions.Distinct().Count() <= 1, "A batch holds one partition.");
        Require(entities.Count <= 100 && body.Length <= 4_000_000, "A batch holds at most 100 rows and 4 MB.");
        foreach (var entity in entities)
        {
            var properties = entity.EnumerateObject().Where(property => !property.Name.Contains('@', StringComparison.Ordinal))
                .Select(property => property.Value.ToString().Length).ToList();
            Require(properties.Count <= 254, "A row holds at most 252 properties beside its keys.");
            Require(properties.Max() <= 32_768 && properties.Sum() * 2 <= 1 << 20, "A property holds at most 64 KiB and a row 1 MiB, as UTF-16.");
            Require(
                !$"{entity.GetProperty("PartitionKey")}{entity.GetProperty("RowKey")}".Any(c => c is '/' or '\\' or '#' or '?' || char.IsControl(c)),
                "A key holds a forbidden character.");
        }
    }

    private static void Require(bool met, string rule)
    {
        if (!met)
        {
            throw new RequestFailedException(400, rule);
        }
    }

    [GeneratedRegex(" (eq|ne|lt|le|gt|ge) ")]
    private static partial Regex Comparison();

    [GeneratedRegex($"&Next(Partition|Row)Key={EmptyPageToken}")]
    private static partial Regex EmptyPageParameter();

    [GeneratedRegex(@"^[A-Z]+ http\S*\(PartitionKey='([^']*)'", RegexOptions.Multiline)]
    private static partial Regex PartitionInUrl();
}
