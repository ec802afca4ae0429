namespace Raspro.Learning;

/// <summary>The files in <c>Shipped/</c>, which <c>raspro train</c> writes and the build embeds.</summary>
public static class ShippedFiles
{
    public static byte[] Read(string file)
    {
        using var stream = typeof(ShippedFiles).Assembly.GetManifestResourceStream("Shipped/" + file)
            ?? throw new FileNotFoundException($"This build has no shipped model '{file}'. Run 'raspro train all', then build again.");
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
