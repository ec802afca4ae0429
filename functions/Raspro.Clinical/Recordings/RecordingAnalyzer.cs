using System.Runtime.CompilerServices;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Clinical.Recordings;

/// <summary>Runs the live system's rules over one patient's readings, given in time order, in constant memory.</summary>
public sealed class RecordingAnalyzer(CarePlan plan, Action<Window> onWindow, Action<AlertEvent> onAlert, IWindowScorer? scorer = null)
{
    private readonly PatientMatrix matrix = new(plan);
    private readonly ArrivalWatch watch = new();
    private readonly EpisodeTracker episodes = new();
    private readonly Dictionary<string, Channel> channels = [];
    private readonly long silentAfterMs = (long)plan.Monitoring.SilentAfter.TotalMilliseconds;
    private long nowMs = long.MinValue;
    private long windowEndMs = long.MinValue;
    private long? heardMs;
    private bool silent;
    private bool doubtful;

    /// <summary>The episodes that are open at this point in the recording.</summary>
    public EpisodeTracker Episodes => episodes;

    /// <summary>A handle for adding one sensor's values quickly.</summary>
    public Channel Open(string sensor)
    {
        if (!channels.TryGetValue(sensor, out var channel))
        {
            channels[sensor] = channel = new Channel(matrix.Row(sensor), watch.Track(sensor), sensor == Sensors.MeanPressure);
        }

        return channel;
    }

    public void Add(Reading reading)
    {
        if (!reading.Flags.HasFlag(ReadingFlags.Unreliable))
        {
            Add(Open(reading.Sensor), reading.TimeMs, reading.Value);
        }
    }

    /// <summary>Adds a valid value in the sensor's own unit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Channel channel, long timeMs, double value)
    {
        if (timeMs != nowMs)
        {
            Advance(timeMs);
        }

        if (!channel.Row.Add(timeMs, value))
        {
            return;
        }

        if (channel.IsMeanPressure)
        {
            scorer?.AddMeanPressure(timeMs, value);
        }

        if (channel.Row.Plan is { } sensor)
        {
            Hear();
            Apply(watch.Accept(channel.Track, sensor, timeMs, value, plan.Kp));
            doubtful |= watch.Stuck;
        }
    }

    public void Refuse(Channel channel, long timeMs, RefusalReason reason)
    {
        if (timeMs != nowMs)
        {
            Advance(timeMs);
        }

        if (channel.Row.Plan is not null)
        {
            watch.Refuse(channel.Track, timeMs, reason, plan.Monitoring);

            // A fault has its own alert, so it is not silence as well.
            if (channel.Track.Fault is not null)
            {
                Hear();
            }
        }
    }

    /// <summary>Closes the last window, as the timer would.</summary>
    public void Finish()
    {
        Apply(watch.TakeFaults(nowMs));
        CloseWindow();
    }

    private void Advance(long timeMs)
    {
        if (timeMs < nowMs)
        {
            throw new InvalidOperationException("Readings must come in time order.");
        }

        Apply(watch.TakeFaults(nowMs));
        nowMs = timeMs;
        var fellSilent = !silent && timeMs - heardMs > silentAfterMs;
        if (fellSilent && heardMs + silentAfterMs < windowEndMs)
        {
            FallSilent();
        }

        if (timeMs >= windowEndMs)
        {
            CloseWindow();
            windowEndMs = plan.WindowStart(timeMs) + plan.WindowMs;
        }

        if (fellSilent && !silent)
        {
            FallSilent();
        }
    }

    private void FallSilent()
    {
        silent = true;
        Apply(ArrivalWatch.Silence(DateTimeOffset.FromUnixTimeMilliseconds(heardMs!.Value), plan));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Hear()
    {
        heardMs = nowMs;
        if (silent)
        {
            silent = false;
            Apply(new Notice(AlertKind.Silence, DateTimeOffset.FromUnixTimeMilliseconds(nowMs), null));
        }
    }

    private void CloseWindow()
    {
        if (windowEndMs != long.MinValue && matrix.Close(windowEndMs - plan.WindowMs, doubtful) is { } window)
        {
            window = scorer?.Score(window) ?? window;
            onWindow(window);
            episodes.Observe(window, plan).ForEach(onAlert);
            scorer?.Learn(window, episodes.IsClean(window));
        }

        doubtful = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(Notice? notice)
    {
        if (notice is not null && episodes.Apply(notice) is { } change)
        {
            onAlert(change);
        }
    }

    public sealed class Channel
    {
        internal Channel(MatrixRow row, SensorTrack track, bool isMeanPressure) => (Row, Track, IsMeanPressure) = (row, track, isMeanPressure);

        internal MatrixRow Row { get; }

        internal SensorTrack Track { get; }

        internal bool IsMeanPressure { get; }
    }
}
