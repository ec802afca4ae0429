using System.Collections.Concurrent;
using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;
using Raspro.Pipeline.Storage;

namespace Raspro.Web.Portal.Shell;

/// <summary>The style sheet, scripts and face models. They are embedded in the assembly, since the Functions app serves no files.</summary>
internal sealed class StaticAssets
{
    public const string FaceLibrary = "face-api/face-api.esm.js";
    private const string Prefix = "assets/";
    private static readonly FileExtensionContentTypeProvider Types = new();
    private readonly ConcurrentDictionary<string, Asset> loaded = new();

    public IReadOnlySet<string> Names { get; init; } =
        typeof(StaticAssets).Assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(name => name[Prefix.Length..]).ToHashSet();

    public bool HasFaceCheck => Names.Contains(FaceLibrary);

    /// <summary>An address that changes with the content, so that a browser may keep it for good.</summary>
    public string Url(string name) => $"/{Prefix}{name}?v={Load(name).Hash}";

    public IResult Serve(string name, HttpContext context)
    {
        if (!Names.Contains(name))
        {
            return Results.NotFound();
        }

        var (asset, headers) = (Load(name), context.Response.Headers);
        headers.CacheControl = context.Request.Query["v"] == asset.Hash ? "public, max-age=31536000, immutable" : "public, no-cache";
        headers.Vary = HeaderNames.AcceptEncoding;
        var zip = context.Request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality != 0);
        if (zip)
        {
            headers.ContentEncoding = "gzip";
        }

        return Results.Bytes(
            zip ? asset.Zipped.Value : asset.Bytes, Types.TryGetContentType(name, out var type) ? type : "text/plain",
            entityTag: new EntityTagHeaderValue($"\"{asset.Hash}\"", isWeak: true));
    }

    private static byte[] Zip(byte[] bytes)
    {
        using var zipped = new MemoryStream();
        using (var gzip = new GZipStream(zipped, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return zipped.ToArray();
    }

    private Asset Load(string name) => loaded.GetOrAdd(name, key =>
    {
        using var stream = typeof(StaticAssets).Assembly.GetManifestResourceStream(Prefix + key)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return new Asset(bytes, StoredJson.Hash(bytes)[..10], new Lazy<byte[]>(() => Zip(bytes)));
    });

    private sealed record Asset(byte[] Bytes, string Hash, Lazy<byte[]> Zipped);
}
