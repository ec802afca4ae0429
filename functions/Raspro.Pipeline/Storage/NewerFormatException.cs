namespace Raspro.Pipeline.Storage;

/// <summary>
/// A row or queue message that a later version of Raspro wrote. Old and new workers overlap during an upgrade,
/// so the work is tried again until a new one takes it.
/// </summary>
public sealed class NewerFormatException(int format)
    : Exception($"Stored data has format {format}, and this version of Raspro reads format {StoredJson.Format}. Upgrade Raspro.");
