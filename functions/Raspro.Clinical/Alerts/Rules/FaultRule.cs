using Raspro.Clinical.Alerts.Sources;

namespace Raspro.Clinical.Alerts.Rules;

/// <summary>Finds the sensors that send, but send nothing usable.</summary>
internal sealed class FaultRule(AlertBook book, Channels channels)
{
    /// <summary>Whether a stream's last usable value was beyond a critical limit. Losing such a sensor is urgent.</summary>
    public static bool WasLostInDanger(Channel channel) =>
        channel.Track.Run != RunState.Spot && channel.EndedCritical;

    public void Review(EndCause? cause = null)
    {
        List<(ProblemName Name, Severity Severity)> faults = [];
        foreach (var channel in channels.All.Where(channel => channel.Source.Paired))
        {
            var signal = channel.Track.Signal;
            if (signal.Fault is { } fault)
            {
                faults.Add(Describe(channel, fault));
            }
            else if (signal.StuckSinceMs is not null)
            {
                var words = $"sensor is stuck at {Finding.Format(channel.Track.Value)}";
                faults.Add((Name(channel, "stuck", words), new Severity(AlertLevel.Warning)));
            }
        }

        var gravest = faults.OrderByDescending(fault => fault.Severity.Level).DistinctBy(fault => fault.Name.Key);
        book.Reconcile(AlertKind.Sensor, [.. gravest], mayBegin: true, cause);
    }

    /// <summary>A person closed the alert.</summary>
    public void Restart() => channels.All.ForEach(channel => channel.Track.Signal.Restart(channel.Track.ReadingMs));

    private static (ProblemName, Severity) Describe(Channel channel, SampleKind fault)
    {
        var (words, level) = fault switch
        {
            SampleKind.AmbiguousUnit => ("under 35 with no unit is ambiguous: mmol/L or mg/dL?", AlertLevel.Urgent),
            SampleKind.UnknownUnit => ("sensor sends an unknown unit", AlertLevel.Warning),
            _ when WasLostInDanger(channel) => ($"sensor has no signal after {Finding.Format(channel.Track.Value)}", AlertLevel.Urgent),
            _ => ("sensor has no signal", AlertLevel.Warning),
        };
        return (Name(channel, fault.ToString(), words), new Severity(level));
    }

    private static ProblemName Name(Channel channel, string fault, string words) =>
        new($"{channel.Sensor.Key}:{fault}", [channel.Sensor.Key], $"{channel.Sensor.Definition.Label} {words}");
}
