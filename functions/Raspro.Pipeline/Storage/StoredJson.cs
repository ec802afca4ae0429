using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Raspro.Pipeline.Storage;

/// <summary>How rows and queue messages are written. Property and enum names are part of the stored format.</summary>
public static class StoredJson
{
    /// <summary>Carried by every row and queue message. Raise it only with a migration.</summary>
    public const int Format = 2;

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        IgnoreReadOnlyProperties = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Options);

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException("The stored value is null.");

    /// <exception cref="NewerFormatException">A later version of Raspro wrote the data.</exception>
    public static void RequireKnown(int? format)
    {
        if (format > Format)
        {
            throw new NewerFormatException(format.Value);
        }

        if (format is not >= 1)
        {
            throw new InvalidOperationException($"Stored data has format '{format}', which no version of Raspro writes.");
        }
    }

    /// <summary>A short name for some content that is safe in a key and does not reveal it.</summary>
    public static string Hash(string text) => Hash(Encoding.UTF8.GetBytes(text));

    /// <summary>A number from 0 up to <paramref name="count"/>, excluded, that is always the same for one text.</summary>
    public static int Spread(string text, int count) =>
        (int)(BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(text))) % count);

    public static string Hash(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 12);
}
