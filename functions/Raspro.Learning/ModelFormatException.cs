namespace Raspro.Learning;

/// <summary>A stored model that is damaged, or was written by a newer version of Raspro.</summary>
public sealed class ModelFormatException(string message) : Exception(message);
