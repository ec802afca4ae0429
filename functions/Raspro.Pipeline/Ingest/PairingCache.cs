using System.Collections.Concurrent;
using Raspro.Pipeline.Devices;

namespace Raspro.Pipeline.Ingest;

/// <summary>Copies of pairings, which only save reads. A chart knows its pairings' versions, and so exposes a stale one.</summary>
public sealed class PairingCache
{
    private const int MostCached = 50_000;

    private readonly ConcurrentDictionary<string, Pairing> pairings = new();

    internal Pairing? Find(string deviceId) => pairings.GetValueOrDefault(deviceId);

    internal void Remember(string deviceId, Pairing pairing)
    {
        if (pairings.TryAdd(deviceId, pairing) && pairings.Count > MostCached)
        {
            pairings.Clear();
        }
    }

    internal void Forget(string deviceId) => pairings.TryRemove(deviceId, out _);
}
