using Raspro.Clinical.Alerts;

namespace Raspro.Clinical.Plans;

/// <summary>A rise of at least <c>By</c>, in the sensor's unit, over its least value on any of the last <c>Days</c>.</summary>
public sealed record Gain(double By, int Days, AlertLevel Level);
