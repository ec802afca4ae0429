namespace Raspro.Sim;

/// <summary>An option, file or credential that the user can mend. The message is one line that names the cause and the fix.</summary>
public sealed class SetupException(string message) : Exception(message);
