namespace Raspro.Clinical.Alerts.Sources;

/// <summary>A device, or entry by hand. Each has its own clock and its own count for each sensor, so that none can mute another.</summary>
public sealed class Source
{
    /// <summary>The id of typed readings. No device's id can start with @.</summary>
    public const string ByHand = "@hand";

    public required string Id { get; init; }

    /// <summary>Whether it is a device that the patient has now, and so is missed when it stops.</summary>
    public bool Paired { get; set; }

    /// <summary>It was given to another patient while this one wore it, and nothing has taken its place.</summary>
    public bool Taken { get; set; }

    /// <summary>When it last showed that the patient is monitored, or was paired or unpaired. By the service's clock.</summary>
    public long HeardMs { get; set; }

    public SourceClock Clock { get; init; } = new();

    /// <summary>The time that its last live message covered. Its next message may take as long.</summary>
    public long BatchMs { get; set; }

    /// <summary>While it uploads a backlog, until when to wait for the rest.</summary>
    public long? BehindUntilMs { get; set; }

    /// <summary>A message that went back in time. The next one will show whether it is late, or the clock has stepped back.</summary>
    public List<Sample>? Undecided { get; set; }

    /// <summary>Null unless it counts steps.</summary>
    public Movement? Movement { get; set; }

    /// <summary>By sensor key.</summary>
    public Dictionary<string, SensorTrack> Tracks { get; init; } = [];

    internal SensorTrack Track(string sensor)
    {
        if (!Tracks.TryGetValue(sensor, out var track))
        {
            track = new SensorTrack();
            Tracks[sensor] = track;
        }

        return track;
    }

    /// <summary>Whether it has already sent a newer reading of that sensor.</summary>
    internal bool HasSentAfter(string sensor, long timeMs) => Tracks.GetValueOrDefault(sensor)?.ReadingMs > timeMs;
}
