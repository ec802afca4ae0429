using System.Collections.Concurrent;
using Azure;
using Azure.Storage.Blobs;
using Microsoft.Extensions.Logging;
using Raspro.Learning;
using Raspro.Learning.Anomaly;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Scoring;

/// <summary>Personal models, as blobs named <c>patient/version.model</c>. A version is never overwritten.</summary>
public sealed class ModelStore(StorageAccount account, TimeProvider clock, ILogger<ModelStore> log)
{
    public const string Container = "models";
    private const int MostCached = 10_000;

    // A patient can be erased and the id used again, so no copy is trusted for good.
    private static readonly TimeSpan KeptFor = TimeSpan.FromHours(6);
    private readonly ConcurrentDictionary<(string, int), (AutoencoderModel Model, DateTimeOffset LoadedAt)> loaded = new();

    /// <summary>Null for version 0, and for a model that cannot be used, with the reason. The population model then serves.</summary>
    public async Task<(AutoencoderModel? Model, string? Fault)> LoadAsync(string patientId, int version, CancellationToken cancel)
    {
        if (version == 0)
        {
            return (null, null);
        }

        if (loaded.TryGetValue((patientId, version), out var known) && clock.GetUtcNow() - known.LoadedAt < KeptFor)
        {
            return (known.Model, null);
        }

        try
        {
            var model = AutoencoderModel.FromBytes((await Blob(patientId, version).DownloadContentAsync(cancel)).Value.Content.ToArray());
            if (loaded.Count >= MostCached)
            {
                loaded.Clear();
            }

            loaded[(patientId, version)] = (model, clock.GetUtcNow());
            return (model, null);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            Instruments.ModelFaults.Add(1);
            log.LogWarning("Version {Version} of a personal model cannot be used: {Kind}", version, error.GetType().Name);
            return (null, error is ModelFormatException ? error.Message : "The personal model could not be read from storage.");
        }
    }

    /// <summary>Stores a model under the first free version after the given one, and returns it.</summary>
    internal async Task<int> AddAsync(string patientId, int afterVersion, AutoencoderModel model, CancellationToken cancel)
    {
        for (var version = afterVersion + 1; ; version++)
        {
            try
            {
                await Blob(patientId, version).UploadAsync(new BinaryData(model.ToBytes()), overwrite: false, cancel);
                return version;
            }
            catch (RequestFailedException error) when (error.Status is 409 or 412)
            {
                log.LogInformation("Model version {Version} is taken", version);
            }
        }
    }

    internal BlobClient Blob(string patientId, int version) => account.Container(Container).GetBlobClient($"{patientId}/{RowKeys.Number(version)}.model");
}
