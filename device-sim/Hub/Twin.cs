using System.Text.Json.Nodes;

namespace Raspro.Sim.Hub;

/// <summary>The desired properties that a device obeys.</summary>
internal sealed class Twin
{
    private const double ShortestIntervalSeconds = 0.01;
    private const double LongestIntervalSeconds = 7 * 86_400;

    private readonly Lock gate = new();
    private readonly HashSet<string> answered = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private double version = -1;
    private TimeSpan? interval;
    private string? request;

    /// <summary>The wishes as they stand. A request to measure again is handed out once.</summary>
    public Wishes Take()
    {
        lock (gate)
        {
            var wishes = new Wishes(interval, request, request is not null && !answered.Add(request), changed.Task);
            request = null;
            return wishes;
        }
    }

    /// <summary>Takes the whole twin, as read after connecting.</summary>
    public void Replace(JsonObject twin)
    {
        lock (gate)
        {
            var desired = twin["desired"] as JsonObject ?? [];
            if (IsStale(desired))
            {
                return;
            }

            interval = IntervalIn(desired);
            var id = RequestIn(desired);
            if (id is not null && id == (twin["reported"] as JsonObject)?["remeasured"]?.ToString())
            {
                answered.Add(id);
            }
            else
            {
                request = id;
            }

            Announce();
        }
    }

    /// <summary>Takes a change of desired properties, in which null removes one.</summary>
    public void Patch(JsonObject desired)
    {
        lock (gate)
        {
            if (IsStale(desired))
            {
                return;
            }

            interval = desired.ContainsKey("samplingIntervalSeconds") ? IntervalIn(desired) : interval;
            if (RequestIn(desired) is { } id && !answered.Contains(id))
            {
                request = id;
            }

            Announce();
        }
    }

    private static double? Number(JsonNode? node) => node is JsonValue value && value.TryGetValue(out double number) ? number : null;

    private static TimeSpan? IntervalIn(JsonObject desired) =>
        Number(desired["samplingIntervalSeconds"]) is > 0 and var seconds
            ? TimeSpan.FromSeconds(Math.Clamp(seconds, ShortestIntervalSeconds, LongestIntervalSeconds))
            : null;

    private static string? RequestIn(JsonObject desired) => (desired["remeasure"] as JsonObject)?["id"]?.ToString();

    /// <summary>A patch can overtake the reply to a read.</summary>
    private bool IsStale(JsonObject desired)
    {
        var offered = Number(desired["$version"]) ?? version;
        version = Math.Max(version, offered);
        return offered < version;
    }

    private void Announce()
    {
        changed.SetResult();
        changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    /// <param name="SamplingInterval">Null where the hub asks for none.</param>
    /// <param name="RemeasureId">A request that the hub does not yet know to be answered.</param>
    /// <param name="AlreadyMeasured">That request was answered, but the report has not arrived.</param>
    /// <param name="Changed">Completes when there is something new to take.</param>
    internal readonly record struct Wishes(TimeSpan? SamplingInterval, string? RemeasureId, bool AlreadyMeasured, Task Changed);
}
