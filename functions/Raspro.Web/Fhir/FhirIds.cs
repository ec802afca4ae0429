using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Raspro.Clinical.Readings;

namespace Raspro.Web.Fhir;

/// <summary>FHIR ids have at most 64 characters and no underscore. Other systems store them, so these rules must not change.</summary>
internal static class FhirIds
{
    private const string Underscore = ".5f.";
    private const string DigestPrefix = "sha.";
    private const int DigestLength = 36;

    /// <summary>The patient's own id wherever it can be.</summary>
    public static string OfPatient(string patientId) => Fit(patientId, 64);

    /// <summary>The patient's part of an observation's id.</summary>
    public static string ShortOfPatient(string patientId) => Fit(patientId, 40);

    /// <summary>Null for a digest, which cannot be turned back.</summary>
    public static string? PatientOf(string fhirId) => IsDigest(fhirId) ? null : fhirId.Replace(Underscore, "_", StringComparison.Ordinal);

    public static string Digest(string patientId) => (DigestPrefix + Hash(patientId))[..DigestLength];

    /// <summary>The part of a digest after its prefix.</summary>
    public static string HashIn(string digest) => digest[DigestPrefix.Length..];

    /// <summary>Tells a reading from the others of its patient and millisecond.</summary>
    public static string Mark(Reading reading) => Hash(FormattableString.Invariant($"{reading.Sensor}={reading.Value:R}"))[..8];

    private static string Fit(string patientId, int length) =>
        patientId.Replace("_", Underscore, StringComparison.Ordinal) is var escaped && escaped.Length <= length && PatientOf(escaped) == patientId
            ? escaped
            : Digest(patientId);

    private static bool IsDigest(string id) => id.Length == DigestLength && id.StartsWith(DigestPrefix, StringComparison.Ordinal);

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
}

/// <summary>An observation's id says where to find it, so it also serves as the start of a page. An empty mark is the start of its millisecond.</summary>
internal sealed record ObservationId(string Patient, long TimeMs, string Mark)
{
    public static ObservationId? Parse(string text) => text.Split('.') is [_, .., var time, var mark] parts
        && long.TryParse(time, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var timeMs) && timeMs >= DateFilter.Earliest
        && timeMs < DateFilter.Latest
        ? new ObservationId(string.Join('.', parts[..^2]), timeMs, mark)
        : null;

    public override string ToString() => FormattableString.Invariant($"{Patient}.{TimeMs}.{Mark}");
}
