using Raspro.Pipeline.Timers;

namespace Raspro.Pipeline.Charts;

/// <summary>A chart's one live timer. A message with any other id has been replaced, and is dropped.</summary>
/// <param name="Id">Random, so that a write that failed never shares it with one that succeeded.</param>
/// <param name="At">No later than the chart's next deadline.</param>
/// <param name="Version">Of the chart that armed it.</param>
/// <param name="Urgent">See <see cref="TimerMessage.Urgent"/>.</param>
public sealed record Wake(string Id, DateTimeOffset At, long Version, bool Urgent)
{
    /// <summary>A wake that is this late is taken to be lost.</summary>
    internal static readonly TimeSpan LostAfter = TimeSpan.FromMinutes(5);

    internal TimerMessage ToTimer(string patientId) => new(TimerKind.Wake, patientId, Id, At) { Version = Version, Urgent = Urgent };
}
