namespace Raspro.Research.Validation;

/// <summary>One measured number, with what it was measured on.</summary>
/// <param name="Protocol">The experiment.</param>
/// <param name="Case">The data, sensors or model within it.</param>
/// <param name="Measure">What the value is.</param>
/// <param name="Value">Null when the data held too few cases.</param>
/// <param name="People">How many records it rests on.</param>
/// <param name="Target">The least value aimed for, where there is one.</param>
public sealed record Figure(string Protocol, string Case, string Measure, double? Value, int People, double? Target = null)
{
    public double? Value { get; } = Value is { } value && double.IsFinite(value) ? Math.Round(value, 4) : null;
}
