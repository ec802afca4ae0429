namespace Raspro.Clinical;

/// <summary>Input that a user can mend. The message is one line that names the cause and the fix.</summary>
public class BadInputException(string message, string? field = null) : Exception(field is null ? message : $"{field}: {message}")
{
    /// <summary>The path of the field at fault, such as <c>sensors.spo2.below</c>, where there is one.</summary>
    public string? Field { get; } = field;

    public string Reason { get; } = message;
}
