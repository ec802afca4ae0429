namespace Raspro.Households.Truth;

public sealed record Physician(string Id, string Phone);

/// <param name="Team">In the order of escalation.</param>
public sealed record Patient(string Id, string? Phone, IReadOnlyList<Physician> Team, Plan Plan);

/// <summary>The chance of each response to an alert's text. What is left of 1 is the chance of sleeping through it.</summary>
public sealed record Habits(double Acknowledges, double Snoozes, double Closes, double Chats);
