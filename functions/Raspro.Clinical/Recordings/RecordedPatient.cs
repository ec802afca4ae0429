using System.Runtime.CompilerServices;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Alerts.Rules;
using Raspro.Clinical.Alerts.Sources;
using Raspro.Clinical.Alerts.Telling;
using Raspro.Clinical.Motifs;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Recordings;

/// <summary>The imagined physician and patient of a recording.</summary>
public sealed record Playback
{
    public TimeZoneInfo Zone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Whether the physician acknowledges each text at once, or never answers.</summary>
    public bool Acknowledges { get; init; }

    public int? AgeYears { get; init; }

    /// <summary>Takes each daily round that has something to say. Null holds no rounds.</summary>
    public Action<RoundLine>? OnRound { get; init; }

    /// <summary>Takes each text, with its alert's kind and why it was sent. An alert's first text has no reason.</summary>
    public Action<OutboxText, AlertKind?, string?>? OnText { get; init; }
}

/// <summary>Hosts a <see cref="PatientMonitor"/> for a recording, as if one device sent each value when it was measured.</summary>
internal sealed class RecordedPatient
{
    private const string Device = "device";
    private const string Physician = "physician";

    // Asking the monitor for its next timer costs more than a reading does, so within a fast stream it is asked only this often.
    // It must be under SensorTrack.RunGapMs, since a reading that sets a timer so far off does not stir the monitor.
    private const long AskEveryMs = 60_000;

    private readonly Effects effects = new();
    private readonly Source source = new() { Id = Device, Paired = true };
    private readonly PatientMonitor monitor;
    private readonly MonitorContext context;
    private readonly Playback playback;
    private readonly Action<AlertEvent> onAlert;
    private long askAtMs;
    private long? roundMs;

    public RecordedPatient(CarePlan plan, Playback playback, Action<AlertEvent> onAlert)
    {
        this.playback = playback;
        this.onAlert = onAlert;
        var state = new MonitorState { Sources = { [Device] = source } };
        var care = new Care("patient", plan, [Physician], playback.Zone, PatientHasPhone: true) { AgeYears = playback.AgeYears };
        monitor = new PatientMonitor(state, care, effects, default);
        context = monitor.Context;
    }

    public Channel? Open(string sensor) => monitor.Rules.Channels.Open(source, sensor);

    public void Begin(long timeMs)
    {
        context.NowMs = timeMs;
        source.HeardMs = timeMs;
        monitor.State.HeardMs = timeMs;
        askAtMs = timeMs;
        roundMs = playback.OnRound is null ? null : NextRoundMs(timeMs);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(Channel channel, Sample sample) => monitor.Rules.Take(channel, sample);

    public void TakeContext(Sample sample) => monitor.Rules.Circumstances.Take(source, sample);

    /// <summary>Call after all the values that share a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndInstant()
    {
        monitor.Rules.EndInstant(source, context.NowMs);
        monitor.Rules.EndMessage();
        if (context.Stirred)
        {
            Dispatch();
        }
    }

    /// <summary>Runs the timers that fall before a time. A reading at that very time comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(long timeMs)
    {
        if (timeMs > askAtMs)
        {
            RunTimers(timeMs);
        }

        context.NowMs = timeMs;
    }

    /// <summary>Returns whether a model may learn from the window.</summary>
    public bool Observe(Window window)
    {
        context.NowMs = Math.Max(context.NowMs, window.End.ToUnixTimeMilliseconds());
        monitor.Observe(window);
        if (context.Stirred)
        {
            Dispatch();
        }

        return monitor.IsClean(window);
    }

    /// <summary>Waits for the readings that would have gone on with a last spot check. The end of a recording is no silence.</summary>
    public void EndRecording()
    {
        while (monitor.Rules.NextDueMs() is { } dueMs)
        {
            context.NowMs = Math.Max(context.NowMs, dueMs);
            monitor.PassTime(silenceCounts: false);
            Dispatch();
        }
    }

    private void RunTimers(long beforeMs)
    {
        while (NextDueMs() is var dueMs)
        {
            if (dueMs >= beforeMs)
            {
                askAtMs = Math.Min(dueMs, beforeMs + AskEveryMs);
                return;
            }

            context.NowMs = Math.Max(context.NowMs, dueMs);
            monitor.PassTime();
            if (roundMs <= context.NowMs)
            {
                HoldRound();
            }

            Dispatch();
        }
    }

    // A physician who acknowledges every text also looks at what the round lists.
    private void HoldRound()
    {
        roundMs = NextRoundMs(context.NowMs);
        if (RoundLine.Pick(RoundLine.Of(monitor.State), context.Now) is { } line)
        {
            playback.OnRound!(line);
            foreach (var alert in monitor.State.Alerts.Where(alert => playback.Acknowledges && alert.QuietSince is not null))
            {
                PatientMonitor.Look(alert);
            }
        }
    }

    private long NextRoundMs(long afterMs)
    {
        var minute = new DailyHours(RoundLine.UsualTime, RoundLine.UsualTime.AddMinutes(1));
        return minute.At(minute.Outside(afterMs, playback.Zone), playback.Zone).ChangesMs;
    }

    private long NextDueMs() => Times.Earliest(monitor.NextDueMs(), monitor.Rules.Silence.NextDueMs(), roundMs) ?? long.MaxValue;

    private void Dispatch()
    {
        List<OutboxText> sent = [];
        monitor.Dispatch();
        while (effects.Texts.Count > 0)
        {
            var texts = effects.Texts.ToList();
            effects.Texts.Clear();
            texts.ForEach(Deliver);
            sent.AddRange(texts);
            monitor.Dispatch();
        }

        foreach (var change in effects.Events)
        {
            onAlert(change with { Notify = WhoHeard(sent.FindAll(text => text.AlertId == change.Id)) });
        }

        effects.Events.Clear();
        effects.Steps.Clear();
        effects.Closed.Clear();
        askAtMs = context.NowMs;
    }

    private static Notify WhoHeard(List<OutboxText> texts) => texts switch
    {
        [] => Notify.Round,
        _ when texts.TrueForAll(text => text.Recipient == Recipients.Patient) => Notify.Patient,
        _ => Notify.Physician,
    };

    private void Deliver(OutboxText text)
    {
        monitor.TextSent(text);
        var open = text.AlertId is null ? null : monitor.State.Find(text.AlertId);
        var kind = (open ?? effects.Closed.Find(closed => closed.Id == text.AlertId))?.Kind;
        var step = effects.Steps.FindLast(step => step.AlertId == text.AlertId && step.What == "texted" && step.Who == text.Recipient);
        playback.OnText?.Invoke(text, kind, step?.Detail);
        if (playback.Acknowledges && open is not null && text.Purpose == TextPurpose.Alert)
        {
            monitor.Acknowledge(open, Physician, PatientMonitor.KnownTo(open, Physician));
        }
    }
}
